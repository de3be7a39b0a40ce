import { Controller } from '@nestjs/common';
import { recordGrantUses, type RequestOf } from '@postern/contracts';
import { MessageHandler } from '@postern/runtime';
import { GrantUsage } from './grant-usage.js';

@Controller()
export class UsageController {
  constructor(private readonly usage: GrantUsage) {}

  @MessageHandler(recordGrantUses)
  async record({ uses }: RequestOf<typeof recordGrantUses>): Promise<object> {
    await this.usage.record(uses);
    return {};
  }
}
