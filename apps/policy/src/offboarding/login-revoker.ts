import { Injectable } from '@nestjs/common';
import { isStatusError } from '@postern/api';
import { revokeLoginsOf, type Traced } from '@postern/contracts';
import { RpcClient } from '@postern/runtime';

/** The `oauth-server` goes on after this, so a later attempt has less to do. */
const TIMEOUT_MS = 4_000;

@Injectable()
export class LoginRevoker {
  constructor(private readonly rpc: RpcClient) {}

  /** Deletes a disabled user's sessions and tokens. It returns why some may be left, if they may. */
  async revoke(user: string, { requestId }: Traced): Promise<string | undefined> {
    try {
      await this.rpc.send(revokeLoginsOf, { user, requestId }, TIMEOUT_MS);
      return undefined;
    } catch (error) {
      if (isStatusError(error)) return error.message;
      throw error;
    }
  }
}
