import { type Command, Option } from 'commander';

/** How a person logs in. Without `web` or `device`, it is with a password. */
export interface LoginMethod {
  username?: string;
  web?: boolean;
  device?: boolean;
}

/** `alternatives` are the options that make a login unnecessary. */
export function withLoginMethodOptions(command: Command, alternatives = ['token']): Command {
  const others = [...alternatives, 'username', 'password', 'passwordStdin'];
  return command
    .addOption(new Option('-u, --username <name>', 'log in with a password').conflicts(alternatives))
    .addOption(new Option('-w, --web', 'log in with a browser').conflicts(others))
    .addOption(
      new Option('--device', 'log in with a browser on another machine').conflicts([...others, 'web']),
    );
}

/** The arguments that choose this method again. */
export function loginMethodArguments({ username, web, device }: LoginMethod): string[] {
  if (device) return ['--device'];
  if (web) return ['--web'];
  return username === undefined ? [] : [`--username=${username}`];
}
