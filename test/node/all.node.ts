import { describe } from '@jest/globals';
import { useRealNode } from './cluster.ts';
import { basics } from './scenarios/basics.ts';
import { changes } from './scenarios/changes.ts';
import { isolation } from './scenarios/isolation.ts';
import { kubernetesOwn } from './scenarios/kubernetes.ts';
import { leader } from './scenarios/leader.ts';
import { pretendNodes } from './scenarios/pretend-nodes.ts';
import { troubles } from './scenarios/troubles.ts';

const cluster = useRealNode();

describe('side by side', () => {
  // The longest first, so that their pods start first.
  for (const add of [troubles, kubernetesOwn, changes, basics, pretendNodes, isolation]) add(cluster);
});

describe('alone', () => leader(cluster));
