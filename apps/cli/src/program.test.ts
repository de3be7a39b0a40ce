import { jest } from '@jest/globals';
import { parseDuration, parseTime } from './client/duration.js';
import { splitWords } from './completion/words.js';
import { fullName } from './help/postern-command.js';
import { createProgram } from './program.js';

const withChildren = (command) => [command, ...command.commands.flatMap(withChildren)];

/** Parses the words, runs no action, and returns what was printed and which command would have run. */
function parse(words) {
  const program = createProgram();
  const outcome = { printed: '', command: undefined };
  const write = (text) => (outcome.printed += text);
  for (const command of withChildren(program)) {
    command.configureOutput({ writeOut: write, writeErr: write }).exitOverride();
    if (command.commands.length === 0) command.action(() => void (outcome.command = command));
  }
  try {
    program.parse(words, { from: 'user' });
  } catch (error) {
    if (!error.code?.startsWith('commander.')) throw error;
  }
  return outcome;
}

const helpOf = (name) => parse([...name.split(' ').slice(1), '--help']).printed;

const COMMANDS = withChildren(createProgram())
  .filter((command) => command.commands.length === 0 && !command.name().startsWith('__'))
  .map(fullName);

describe('the help', () => {
  beforeAll(() => jest.spyOn(console, 'error').mockImplementation(() => undefined));

  it.each(COMMANDS)('of %s has examples that parse', (name) => {
    const examples = helpOf(name).split('\nExamples:\n')[1] ?? '';
    // The call of postern, without the pipe or the redirection around it.
    const calls =
      examples.replace(/^ *#.*/gm, '').match(/(?<=[ (])postern (?:'[^']*'|"[^"\n]*"|[^|<>)\n])*/g) ?? [];
    const parsed = calls.map((call) => parse(splitWords(call.trim()).words.slice(1)));
    expect(parsed.map(({ printed }) => printed).join('')).toBe('');
    expect(parsed.map(({ command }) => fullName(command))).toContain(name);
    for (const { command } of parsed)
      for (const option of command.options) {
        const value = command.getOptionValue(option.attributeName());
        if (value && option.flags.endsWith('<duration>')) parseDuration(option.long, value);
        if (value && option.flags.endsWith('<time>')) parseTime(option.long, value);
      }
  });

  it("lists a command's own flags before the connection flags", () => {
    expect(helpOf('postern grant').match(/^\w[\w ]*:$/gm)).toEqual([
      'Arguments:',
      'Options:',
      'Connection options:',
      'Examples:',
    ]);
  });
});

it.each([
  ['grnat', 'unknown command "grnat"; did you mean "grant"?', 'postern'],
  ['cluster lst', 'unknown command "lst"; did you mean "list"?', 'postern cluster'],
  ['grant', 'missing required argument "role"', 'postern grant'],
  ['grant view ben --untill x', 'unknown option "--untill"; did you mean "--until"?', 'postern grant'],
  ['grant view ben --for', 'option "--for <duration>" argument missing', 'postern grant'],
  [
    'whoami -o x',
    'option "-o, --output <format>" argument "x" is invalid. Allowed choices are json, wide.',
    'postern whoami',
  ],
  ['logout --\x1b[2J', 'unknown option "--\\x1b[2J"', 'postern logout'],
])('words the usage error of %j as any other error', (line, message, command) => {
  expect(parse(line.split(' ')).printed).toBe(
    `postern: ${message}\nFor usage and examples, run: ${command} --help\n`,
  );
});
