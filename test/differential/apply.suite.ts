import { cases } from './apply/cases.suite.js';
import { sequences } from './apply/sequences.suite.js';

export function apply(servers) {
  describe('cases', () => cases(servers));
  describe('random sequences', () => sequences(servers));
}
