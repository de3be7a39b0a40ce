import { Injectable } from '@nestjs/common';
import { ConfigMap, OAuthConfig } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnSave, type Write } from '@postern/resources';
import { withStatusOf } from './conditions.js';

@Injectable()
export class ConfigurationHandlers {
  @OnSave(ConfigMap)
  saveConfigMap({ object }: Write<ConfigMap>, uow: UnitOfWork): undefined {
    uow.put(ConfigMap, object);
  }

  @OnSave(OAuthConfig)
  saveOAuthConfig({ object, previous }: Write<OAuthConfig>, uow: UnitOfWork): undefined {
    uow.put(OAuthConfig, withStatusOf(previous, object));
  }
}
