import { Controller } from '@nestjs/common';
import { type RequestOf, revokeLoginsOf } from '@postern/contracts';
import { MessageHandler } from '@postern/runtime';
import { UserLogins } from './user-logins.js';

@Controller()
export class DisabledUsersController {
  constructor(private readonly logins: UserLogins) {}

  @MessageHandler(revokeLoginsOf)
  async revoke({ user, requestId }: RequestOf<typeof revokeLoginsOf>): Promise<object> {
    await this.logins.revokeIfDisabled(user, requestId);
    return {};
  }
}
