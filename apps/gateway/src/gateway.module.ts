import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { EventStoreModule, LogReplay } from '@postern/event-store';
import { Access } from './access/access.js';
import { Authorizations } from './access/authorizations.js';
import { PathGuard } from './access/path-guard.js';
import { ProjectUsage } from './access/project-usage.js';
import { AccountTokens } from './accounts/account-tokens.js';
import { IssuerController } from './accounts/issuer.controller.js';
import { Gate } from './authentication/gate.js';
import type { TokenAuthenticator } from './authentication/token-authenticator.js';
import { TOKEN_AUTHENTICATORS, Tokens } from './authentication/tokens.js';
import { Bodies } from './bodies/bodies.js';
import { Decoders } from './bodies/decoders.js';
import { ConsoleController } from './console/console.controller.js';
import { GRPC_PROVIDERS } from './grpc/providers.js';
import { HealthController } from './health/health.controller.js';
import { ApiRoute } from './http/api-route.js';
import { apiListener } from './http/listener.js';
import { StatusFilter } from './http/status-filter.js';
import { WebhooksController } from './kubernetes/webhooks.controller.js';
import { OAuthDiscoveryController } from './oauth/oauth-discovery.controller.js';
import { OAuthTokens } from './oauth/oauth-tokens.js';
import { Lister } from './reading/lister.js';
import { AnsweredRequests } from './metrics/answered-requests.js';
import { MetricsController } from './metrics/metrics.controller.js';
import { Metrics } from './metrics/metrics.js';
import { Parts } from './reading/parts.js';
import { ProjectLifetimes } from './reading/project-lifetimes.js';
import { Reader } from './reading/reader.js';
import { Revealer } from './reading/revealer.js';
import { Selections } from './reading/selection.js';
import { ServedJson } from './reading/served-json.js';
import { RegistryController } from './registry/registry.controller.js';
import { Costs } from './requests/costs.js';
import { Dispatcher } from './requests/dispatcher.js';
import { Pipeline } from './requests/pipeline.js';
import { Refusals } from './requests/refusals.js';
import { Reviews } from './reviews/reviews.js';
import { Queues } from './shares/queues.js';
import { STORAGE } from './storage.js';
import { ChangeFeed } from './watch/change-feed.js';
import { Transitions } from './watch/transitions.js';
import { WatchMessages } from './watch/watch-messages.js';
import { WatchRoute } from './watch/watch-route.js';
import { Watches } from './watch/watches.js';

@Module({
  imports: [EventStoreModule.register(STORAGE)],
  controllers: [
    ConsoleController,
    HealthController,
    OAuthDiscoveryController,
    IssuerController,
    MetricsController,
    RegistryController,
    WebhooksController,
  ],
  providers: [
    { provide: APP_FILTER, useClass: StatusFilter },
    {
      provide: TOKEN_AUTHENTICATORS,
      inject: [OAuthTokens, AccountTokens],
      useFactory: (...all: TokenAuthenticator[]) => all,
    },
    Access,
    AccountTokens,
    AnsweredRequests,
    ApiRoute,
    Authorizations,
    Bodies,
    ChangeFeed,
    Costs,
    Decoders,
    Dispatcher,
    Gate,
    Lister,
    LogReplay,
    Parts,
    PathGuard,
    OAuthTokens,
    Metrics,
    Pipeline,
    ProjectLifetimes,
    ProjectUsage,
    Queues,
    Reader,
    Refusals,
    Revealer,
    Reviews,
    Selections,
    ServedJson,
    Tokens,
    Transitions,
    Watches,
    WatchMessages,
    WatchRoute,
    ...GRPC_PROVIDERS,
  ],
})
export class GatewayModule {
  static readonly listener = apiListener;
  static readonly storage = STORAGE;
}
