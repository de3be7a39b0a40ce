import { useStack } from '@postern/testing';
import { appends } from './appends.suite.js';
import { gatewayCosts } from './gateway.suite.js';
import { loginCosts } from './login.suite.js';
import { questions } from './questions.suite.js';

const stack = useStack();

describe('appends', () => appends(stack));
describe('logins', () => loginCosts(stack));
describe('questions', () => questions(stack));
describe('the gateway', () => gatewayCosts(stack));
