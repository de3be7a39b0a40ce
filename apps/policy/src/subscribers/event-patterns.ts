import { errorIf, invalidValue, type FieldError, type Kind } from '@postern/api';
import { EVENT_TYPES, eventSubject } from '@postern/contracts';

const EVERYTHING = '*';

const familyOf = (type: string) => `${type.split('.', 1).join()}.*`;

const matches = (pattern: string, type: string) => [EVERYTHING, familyOf(type), type].includes(pattern);

/** The kinds whose objects the events carry. */
export function kindsIn(patterns: readonly string[]): Kind[] {
  const named = [...EVENT_TYPES].filter(([type]) => patterns.some((pattern) => matches(pattern, type)));
  return [...new Set(named.map(([, kind]) => kind))];
}

/** Rejects a pattern that matches no event type. Its subscriber would wait for ever, with no error. */
export function checkPatterns(patterns: readonly string[]): FieldError[] {
  const families = [...new Set([...EVENT_TYPES.keys()].map(familyOf))];
  return patterns.flatMap((pattern, index) => {
    const siblings = [...EVENT_TYPES.keys()].filter((type) => matches(familyOf(pattern), type));
    const advice = `matches no event type; there are ${(siblings.length > 0 ? siblings : families).join(', ')}`;
    return errorIf(
      kindsIn([pattern]).length === 0,
      invalidValue(`spec.eventTypes[${index}]`, pattern, advice),
    );
  });
}

/** Subjects for a consumer's filter, in which NATS allows no overlap. */
export function subjectsOf(patterns: readonly string[]): string[] {
  if (patterns.includes(EVERYTHING)) return [eventSubject('>')];
  const isWidest = (pattern: string) =>
    pattern === familyOf(pattern) || !patterns.includes(familyOf(pattern));
  return [...new Set(patterns)].filter(isWidest).map(eventSubject);
}
