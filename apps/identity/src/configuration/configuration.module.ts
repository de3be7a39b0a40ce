import { Module } from '@nestjs/common';
import { ConfigurationHandlers } from './configuration.handlers.js';
import { ConfiguredProviders } from './configured-providers.js';
import { DefaultsReconciler } from './defaults.reconciler.js';
import { ProviderChecksReconciler } from './provider-checks.reconciler.js';
import { ProviderReviewsHandlers } from './provider-reviews.handlers.js';

@Module({
  providers: [
    ConfigurationHandlers,
    ConfiguredProviders,
    DefaultsReconciler,
    ProviderChecksReconciler,
    ProviderReviewsHandlers,
  ],
  exports: [ConfiguredProviders],
})
export class ConfigurationModule {}
