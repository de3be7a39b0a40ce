import { useStack } from '@postern/testing';
import { accessRequests } from './access-requests.suite.js';
import { clusterGrants } from './cluster-grants.suite.js';
import { commands } from './commands.suite.js';
import { escalation } from './escalation.suite.js';
import { expiry } from './expiry.suite.js';
import { owners } from './owners.suite.js';
import { projects } from './projects.suite.js';
import { reviews } from './reviews.suite.js';
import { roles } from './roles.suite.js';
import { takingAway } from './taking-away.suite.js';

const stack = useStack();

describe('roles and bindings', () => roles(stack));
describe('reviews', () => reviews(stack));
describe('projects', () => projects(stack));
describe('commands', () => commands(stack));
describe('escalation', () => escalation(stack));
describe('removing access', () => takingAway(stack));
describe('owner references', () => owners(stack));
describe('grants for one cluster', () => clusterGrants(stack));
describe('access requests', () => accessRequests(stack));
describe('expiring grants', () => expiry(stack));
