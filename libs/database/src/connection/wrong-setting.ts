import { StartError } from '@postern/settings';

/** A fault that waiting does not fix. Its text names the cause and the remedy, and never the password. */
export class WrongSetting extends StartError {
  constructor(problem: string) {
    super(`POSTERN_DATABASE_URL: ${problem.replace(/[\s\p{Cc}]+/gu, ' ')}`);
  }
}
