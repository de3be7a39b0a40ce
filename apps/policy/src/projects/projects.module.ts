import { Module } from '@nestjs/common';
import { RbacModule } from '../rbac/rbac.module.js';
import { ProjectRemovalReconciler } from './project-removal.reconciler.js';
import { ProjectsHandlers } from './projects.handlers.js';
import { StandardBindingsReconciler } from './standard-bindings.reconciler.js';

@Module({
  imports: [RbacModule],
  providers: [ProjectsHandlers, StandardBindingsReconciler, ProjectRemovalReconciler],
})
export class ProjectsModule {}
