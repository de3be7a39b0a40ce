import { needs, useStack } from '@postern/testing';
import { commands } from './commands.suite.js';
import { guards } from './guards.suite.js';
import { helm } from './helm.suite.js';
import { kinds } from './kinds.suite.js';

const stack = useStack();

describe('every kind', () => kinds(stack));
describe('guards', () => guards(stack));
needs('helm').describe('Helm', () => helm(stack));
for (const program of ['kubectl', 'oc']) needs(program).describe(program, () => commands(stack, program));
