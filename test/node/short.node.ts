import { useRealNode } from './cluster.ts';
import { basics } from './scenarios/basics.ts';

basics(useRealNode());
