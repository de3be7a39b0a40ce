import { KUBERNETES_PROGRAMS, needs, useStack } from '@postern/testing';
import { fromCluster } from './cluster.suite.js';
import { fromFiles } from './files.suite.js';

const stack = useStack();

// This one comes first, because it compares all of Postern with the cluster.
needs(...KUBERNETES_PROGRAMS, 'kubectl').describe('from a cluster', () => fromCluster(stack));
describe('from files', () => fromFiles(stack));
