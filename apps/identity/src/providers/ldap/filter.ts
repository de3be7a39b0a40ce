import type { LdapUrl } from '@postern/api';
import { AndFilter, EqualityFilter, type Filter, FilterParser } from 'ldapts';

/** `(&<filter>(<attribute>=<username>))`, built as a structure, so that no user name can be read as syntax. */
export function userFilter({ filter, attribute }: LdapUrl, username: string): Filter {
  return new AndFilter({ filters: [parse(filter), new EqualityFilter({ attribute, value: username })] });
}

/** ldapts takes each `\xx` for a character, while `\c3\a9` is the two bytes of one. */
function parse(filter: string): Filter {
  const decode = (escapes: string) => Buffer.from(escapes.replaceAll('\\', ''), 'hex').toString();
  return FilterParser.parseString(filter.replace(/(?:\\[89a-f][0-9a-f])+/gi, decode));
}
