import { KUBERNETES_PROGRAMS, needs } from '@postern/testing';
import { contextSuite } from './context.suite.js';
import { escalation } from './escalation.suite.js';
import { explainSuite } from './explain.suite.js';
import { firstUse } from './first-use.suite.js';
import { gatewayFaultsSuite } from './gateway-faults.suite.js';
import { gatewayRequestsSuite } from './gateway-requests.suite.js';
import { gatewayStreamsSuite } from './gateway-streams.suite.js';
import { kubeconfigSuite } from './kubeconfig.suite.js';
import { noStaleAllow } from './no-stale-allow.suite.js';
import { offboarding } from './offboarding.suite.js';
import { operationSuite } from './operation.suite.js';
import { registrationSuite } from './registration.suite.js';
import { restoreSuite } from './restore.suite.js';
import { syncSuite } from './sync.suite.js';
import { useWorld } from './world.js';

needs(...KUBERNETES_PROGRAMS).describe('connected clusters', () => {
  const world = useWorld();

  needs('oc', 'helm').describe('first use', () => firstUse(world));
  describe('escalation', () => escalation(world));
  describe('no stale allow', () => noStaleAllow(world));
  describe('offboarding', () => offboarding(world));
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
  restoreSuite(world);
});
