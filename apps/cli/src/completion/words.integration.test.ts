import { execFileSync } from 'node:child_process';
import { needs } from '@postern/testing';
import fc from 'fast-check';
import { escapeForBash, splitWords } from './words.js';

needs('bash').it('escapes any name so that bash, and the next Tab, read it back', () => {
  const unit = fc.constantFrom(...' \'"\\$`!*?~#&;|<>(){}[]:=aé😀');
  const cases = fc.sample(fc.tuple(fc.string({ unit, minLength: 1 }), fc.constantFrom('', "'", '"')), {
    seed: 7,
    numRuns: 500,
  });
  const names = cases.map(([name]) => name);
  const line = cases.map(([name, quote]) => quote + escapeForBash(name, quote) + quote).join(' ');
  expect(splitWords(line).words).toEqual(names);
  const printed = execFileSync('bash', ['-c', `printf '%s\\n' ${line}`], { encoding: 'utf8' });
  expect(printed).toBe(`${names.join('\n')}\n`);
});
