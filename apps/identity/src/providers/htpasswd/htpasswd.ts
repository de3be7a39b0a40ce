import type { ProviderSettings } from '@postern/api';
import type { Credentials } from '@postern/contracts';
import {
  AccessDenied,
  type KnownUser,
  type PasswordProvider,
  type Profile,
  type Sources,
} from '../provider.js';
import type { Steps } from '../steps.js';
import { HTPASSWD_KEY, type HtpasswdFile, mistakesIn, parseHtpasswd } from './file.js';
import type { Hash } from './hashes.js';

export async function htpasswd(
  settings: ProviderSettings['htpasswd'],
  sources: Sources,
): Promise<PasswordProvider> {
  return new HtpasswdProvider(parseHtpasswd(await sources.secret(settings.fileData, HTPASSWD_KEY)));
}

export class HtpasswdProvider implements PasswordProvider {
  readonly flow = 'password';
  /** One hash of each scheme in the file. */
  private readonly samples: Hash[];

  constructor(private readonly file: HtpasswdFile) {
    this.samples = [...new Map([...file.users.values()].map((hash) => [hash.scheme, hash])).values()];
  }

  async probe(steps: Steps): Promise<void> {
    const { users } = this.file;
    await steps.run(
      'read the file',
      () => this.requireUsable(mistakesIn(this.file)),
      () => (users.size === 1 ? '1 user' : `${users.size} users`),
    );
  }

  /** A damaged line may be this user's, and an empty file is a mistake, so neither is a definite no. */
  recheck({ id }: KnownUser, steps: Steps): Promise<Profile> {
    return steps.run('find the user', () => {
      if (this.file.users.has(id)) return { id, preferredUsername: id };
      this.requireUsable(this.file.problems);
      throw new AccessDenied('the file has no such user');
    });
  }

  authenticate({ username, password }: Credentials, steps: Steps): Promise<Profile> {
    return steps.run('check the password', async () => {
      if (password === '') throw new AccessDenied('the password is empty');
      const hash = this.file.users.get(username);
      let matches = false;
      // Every check computes the same schemes in the same order, so its duration reveals nothing about the user.
      for (const sample of this.samples) {
        if (sample.scheme === hash?.scheme) matches = await hash.matches(password);
        else await sample.matches(password);
      }
      if (!hash) throw new AccessDenied('the file has no such user');
      if (!matches) throw new AccessDenied('the password is wrong');
      return { id: username, preferredUsername: username };
    });
  }

  private requireUsable(problems: string[]): void {
    if (problems.length > 0) throw new Error(problems.join('; '));
    if (this.file.users.size === 0) throw new Error('it has no users');
  }
}
