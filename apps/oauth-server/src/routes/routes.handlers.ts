import { Injectable } from '@nestjs/common';
import { Route } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnSave, type Write } from '@postern/resources';
import { Settings } from '@postern/settings';
import { admit } from './admission.js';

@Injectable()
export class RoutesHandlers {
  constructor(private readonly settings: Settings) {}

  @OnSave(Route)
  save({ object, previous }: Write<Route>, uow: UnitOfWork): undefined {
    uow.put(Route, admit(object, previous, this.settings, uow.now));
  }
}
