import { Module } from '@nestjs/common';
import { OAuthRouteReconciler } from './oauth-route.reconciler.js';
import { RoutesHandlers } from './routes.handlers.js';

@Module({ providers: [OAuthRouteReconciler, RoutesHandlers] })
export class RoutesModule {}
