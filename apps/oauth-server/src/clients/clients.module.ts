import { Module } from '@nestjs/common';
import { BuiltInClientsReconciler } from './built-in-clients.reconciler.js';
import { ClientsHandlers } from './clients.handlers.js';
import { Clients } from './clients.js';

@Module({ providers: [BuiltInClientsReconciler, Clients, ClientsHandlers], exports: [Clients] })
export class ClientsModule {}
