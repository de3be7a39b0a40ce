import { DEDICATED_PROJECTS, isUserProject, RESERVED_PROJECT_WORDS } from '@postern/api';
import { isSystemProject } from './system-projects.js';

it('hides exactly the projects that are no user projects to the server', () => {
  const names = [...RESERVED_PROJECT_WORDS, ...DEDICATED_PROJECTS, 'default', 'shop'].flatMap((word) => [
    word,
    `${word}-x`,
    `${word}x`,
    `x-${word}`,
  ]);
  expect(names.filter(isSystemProject)).toEqual(names.filter((name) => !isUserProject(name)));
});
