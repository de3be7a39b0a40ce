import { Controller } from '@nestjs/common';
import { countLostAuditEntries, type RequestOf, storeAuditRecords } from '@postern/contracts';
import { MessageHandler } from '@postern/runtime';
import { AuditStore } from './audit-store.js';

@Controller()
export class AuditController {
  constructor(private readonly entries: AuditStore) {}

  @MessageHandler(storeAuditRecords)
  async store({ records }: RequestOf<typeof storeAuditRecords>) {
    await this.entries.store(records);
    return {};
  }

  @MessageHandler(countLostAuditEntries)
  async countLost() {
    return { lost: await this.entries.lostInLastDay() };
  }
}
