export { eventually } from '../../sandbox/eventually.ts';
