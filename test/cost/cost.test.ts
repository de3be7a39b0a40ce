import { useStack } from '@postern/testing';
import { loginCosts } from './login.suite.js';

const stack = useStack();

describe('logins', () => loginCosts(stack));
