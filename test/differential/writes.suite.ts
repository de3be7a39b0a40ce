import { bodies } from './writes/bodies.suite.js';
import { coreKinds } from './writes/core-kinds.suite.js';
import { deliberate } from './writes/deliberate.suite.js';
import { everyKind } from './writes/every-kind.suite.js';
import { metadata } from './writes/metadata.suite.js';
import { patches } from './writes/patches.suite.js';
import { rbacKinds } from './writes/rbac-kinds.suite.js';
import { reviews } from './writes/reviews.suite.js';
import { scenariosOf } from './writes/scenarios.js';

export function writes(servers) {
  const scenarios = scenariosOf(servers);
  for (const suite of [everyKind, bodies, metadata, coreKinds, rbacKinds, patches, reviews, deliberate])
    suite(servers, scenarios);
}
