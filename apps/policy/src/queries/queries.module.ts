import { Module } from '@nestjs/common';
import { RbacModule } from '../rbac/rbac.module.js';
import { QueryRunner } from './query-runner.js';

@Module({ imports: [RbacModule], providers: [QueryRunner], exports: [QueryRunner] })
export class QueriesModule {}
