import { absentKinds } from './reads/absent-kinds.suite.js';
import { defaultRoles } from './reads/default-roles.suite.js';

export function reads(servers) {
  describe('default roles', () => defaultRoles(servers));
  describe('kinds that Postern does not store', () => absentKinds(servers));
}
