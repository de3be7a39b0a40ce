import { KUBERNETES_PROGRAMS, needs } from '@postern/testing';
import { contextSuite } from './context.suite.js';
import { explainSuite } from './explain.suite.js';
import { gatewayFaultsSuite } from './gateway-faults.suite.js';
import { gatewayRequestsSuite } from './gateway-requests.suite.js';
import { gatewayStreamsSuite } from './gateway-streams.suite.js';
import { kubeconfigSuite } from './kubeconfig.suite.js';
import { operationSuite } from './operation.suite.js';
import { registrationSuite } from './registration.suite.js';
import { restoreSuite } from './restore.suite.js';
import { syncSuite } from './sync.suite.js';
import { useWorld } from './world.js';

needs(...KUBERNETES_PROGRAMS).describe('connected clusters', () => {
  const world = useWorld();

  kubeconfigSuite(world);
  contextSuite(world);
  syncSuite(world);
  explainSuite(world);
  registrationSuite(world);
  gatewayRequestsSuite(world);
  gatewayStreamsSuite(world);
  gatewayFaultsSuite(world);

  // Suites that stop the service, or that remove or restore something, come last.
  operationSuite(world);
  it('has two control planes', async () => expect((await world.west()).url).not.toBe(world.east.url));
  restoreSuite(world);
});
