import { applyDecorators, Controller, Injectable, UseGuards, type CanActivate } from '@nestjs/common';
import { EventStore } from '@postern/event-store';

@Injectable()
class ReadBarrier implements CanActivate {
  constructor(private readonly store: EventStore) {}

  async canActivate(): Promise<boolean> {
    await this.store.barrier();
    return true;
  }
}

/** Marks a controller whose every request passes the read barrier first. */
export const Endpoints = () => applyDecorators(Controller(), UseGuards(ReadBarrier));
