import { createHash } from 'node:crypto';
import { CommandError } from '../command-error.js';

export const DEFAULT_PREFIX = 'postern';
/** PostgreSQL cuts a name at 63 bytes, and the longest ending is `_service_accounts`. */
const MAX_PREFIX_LENGTH = 46;
const PREFIX = new RegExp(`^[a-z][a-z0-9_]{0,${MAX_PREFIX_LENGTH - 1}}$`);

export interface DatabaseId {
  oid: number;
  name: string;
}

/** The services' roles that have one prefix. Roles belong to the server, and not to a database. */
export interface RoleSet {
  prefix: string;
  /** Whether they own the services' schemas in this database. */
  ownsSchemas: boolean;
  /** Where they own anything or have any right. */
  usedIn: DatabaseId[];
  /** Where they were granted CONNECT by name. `migrate` does that, and a copy of a database does not inherit it. */
  connectTo: DatabaseId[];
}

export interface RolePlan {
  prefix: string;
  /** The roles that had this database until now, and must lose it. */
  replaces?: string;
  /** The other databases that these roles can reach. */
  sharedWith: string[];
  /** False if that would lock out the services of another database. */
  setsPasswords: boolean;
}

/** Chooses roles for a database that no other database uses, unless its services already run with shared ones. */
export function planRoles(database: DatabaseId, sets: readonly RoleSet[], requested?: string): RolePlan {
  const isOther = ({ oid }: DatabaseId) => oid !== database.oid;
  const othersOf = (prefix: string) =>
    sets.find((set) => set.prefix === prefix)?.usedIn.filter(isOther) ?? [];
  const connectsHere = (set: RoleSet) => !set.connectTo.every(isOther);
  const current = sets.find(({ ownsSchemas }) => ownsSchemas);
  const isCopy = current && current.connectTo.length > 0 && !connectsHere(current);

  if (current && !isCopy && (requested ?? current.prefix) === current.prefix) {
    const others = othersOf(current.prefix);
    const rivals = current.connectTo.length > 0 ? current.connectTo : others;
    return {
      prefix: current.prefix,
      sharedWith: others.map(({ name }) => name),
      setsPasswords: rivals.every(({ oid }) => oid >= database.oid),
    };
  }

  const derived = prefixFor(database.name);
  const candidates = [
    // The roles of an earlier installation in this database, or in one of this name.
    ...sets.filter(connectsHere).map(({ prefix }) => prefix),
    ...sets.filter(({ prefix }) => prefix === derived).map(({ prefix }) => prefix),
    DEFAULT_PREFIX,
    derived,
    prefixFor(`${database.name}_${database.oid}`),
  ];
  const prefix = requested ?? candidates.find((each) => othersOf(each).length === 0) ?? derived;
  const [other] = othersOf(prefix);
  if (other) {
    throw new CommandError(
      `the roles ${prefix}_<service> belong to the database ${JSON.stringify(other.name)}: choose another --role-prefix`,
    );
  }
  return { prefix, replaces: current?.prefix, sharedWith: [], setsPasswords: true };
}

export function checkPrefix(prefix: string): void {
  if (!PREFIX.test(prefix) || `${prefix}_`.startsWith('pg_')) {
    throw new CommandError(
      `--role-prefix must be at most ${MAX_PREFIX_LENGTH} of a-z, 0-9 and _, start with a letter, and not start with pg_`,
    );
  }
}

/** A name that has to be changed or cut gets a digest, so that two databases never get the same prefix. */
function prefixFor(database: string): string {
  const plain = `${DEFAULT_PREFIX}_${database}`;
  if (PREFIX.test(plain)) return plain;
  const digest = createHash('sha256').update(database).digest('hex').slice(0, 8);
  const legal = plain.toLowerCase().replace(/[^a-z0-9_]+/g, '_');
  return `${legal.slice(0, MAX_PREFIX_LENGTH - digest.length - 1)}_${digest}`;
}
