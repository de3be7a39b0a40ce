import { accountUserName, parseSubject, type SubjectKind } from '../members/subjects.js';

export const WHO = {
  Me: 'Me',
  User: 'A user',
  Group: 'A group',
  ServiceAccount: 'A service account',
  Anyone: 'Anyone',
};

/** The fields of the form, which are also the query parameters of a link to it. */
export interface Question {
  who: SubjectKind | 'Me' | 'Anyone';
  subject: string;
  verb: string;
  /** As kubectl takes it, `resource[.group][/subresource]`, or a path. */
  resource: string;
  name: string;
  project: string;
  /** Empty is Postern's own API. */
  cluster: string;
  /** RFC 3339. Empty is now. */
  at: string;
}

export interface KnownResource {
  group: string;
  plural: string;
  aliases: readonly string[];
}

export function explainLink(question: Partial<Question>): string {
  const given = Object.entries(question).map(([field, value]) => [field, value.trim()]);
  return `/explain?${String(new URLSearchParams(given.filter(([, value]) => value)))}`;
}

export function parseQuestion(query: URLSearchParams): Question {
  const text = (field: keyof Question) => query.get(field) ?? '';
  return {
    who: Object.hasOwn(WHO, text('who')) ? (text('who') as Question['who']) : 'Me',
    subject: text('subject'),
    verb: text('verb'),
    resource: text('resource'),
    name: text('name'),
    project: text('project'),
    cluster: text('cluster'),
    at: text('at'),
  };
}

export const namesSubject = (who: Question['who']): who is SubjectKind => who !== 'Me' && who !== 'Anyone';

export const isComplete = ({ who, subject, verb, resource }: Question) =>
  [verb, resource, ...(namesSubject(who) ? [subject] : [])].every((text) => text.trim());

function actionOf({ verb, resource: typed, name, project }: Question, known: readonly KnownResource[]) {
  if (typed.startsWith('/')) return { nonResourceAttributes: { verb, path: typed } };
  const [, word = '', group, subresource] = /^([^./]*)(?:\.([^/]*))?(?:\/(.*))?$/s.exec(typed) ?? [];
  const match = known.find(
    (each) =>
      (group ?? each.group) === each.group && [each.plural, ...each.aliases].includes(word.toLowerCase()),
  );
  return {
    resourceAttributes: {
      verb,
      group: match?.group ?? group,
      resource: match?.plural ?? word,
      subresource,
      name: name || undefined,
      namespace: project || undefined,
    },
  };
}

function subjectOf({ who, subject, project }: Question) {
  if (!namesSubject(who)) return {};
  const parsed = parseSubject(who, subject, project);
  if (who === 'Group') return { groups: [parsed.name] };
  return { user: who === 'User' ? parsed.name : accountUserName(parsed) };
}

/** The `spec` of an AccessExplanation or a WhoCanReview. A resource without its group is looked up in `known`. */
export const specOf = (question: Question, known: readonly KnownResource[]) => ({
  ...subjectOf(question),
  ...actionOf(question, known),
  cluster: question.cluster || undefined,
  at: question.at || undefined,
});
