import { checkPatterns, kindsIn, subjectsOf } from './event-patterns.js';

it.each([
  [['project.*'], ['project.*']],
  [
    ['project.created', 'user.deleted', 'project.created'],
    ['project.created', 'user.deleted'],
  ],
  [['project.created', 'project.*'], ['project.*']],
  [['user.*', '*'], ['>']],
])('filters %j by subjects that do not overlap', (patterns, types) => {
  expect(subjectsOf(patterns)).toEqual(types.map((type) => `postern.events.${type}`));
});

it('names each kind that the events carry once', () => {
  expect(kindsIn(['project.*', 'project.created', 'role.deleted']).map(({ kind }) => kind)).toEqual([
    'Namespace',
    'Role',
  ]);
});

it.each(['', 'project', 'projects.*', '*.created', '>', 'project.>', 'project.created ', 'Project.created'])(
  'rejects %j',
  (pattern) => {
    expect(checkPatterns(['*', pattern]).map(({ field }) => field)).toEqual(['spec.eventTypes[1]']);
  },
);

it('suggests the types of the same family for a mistyped one', () => {
  expect(checkPatterns(['project.made'])[0].message).toBe(
    'Invalid value: "project.made": matches no event type; there are project.created, project.updated, project.deleted, project.terminating',
  );
});
