import { RoleBinding } from '@postern/api';
import type { Principal } from '@postern/rbac';
import { HEADERS_PER_QUERY, streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';
import type { Named } from './past-mentions.js';

/**
 * Those of these RoleBindings that name one of the principals now, or may have at the position `since`. It reads none of
 * them, so that other people's large bindings, and those deleted long ago, cost an offboarding little.
 */
export async function bindingsToRead(
  { policy, past, position, pause }: QueryContext,
  bindings: readonly Named[],
  principals: readonly Principal[],
  since: number,
): Promise<Named[]> {
  const naming = new Set<string>();
  for (const namespace of new Set(bindings.map((binding) => binding.namespace))) {
    for (const { type, name } of principals)
      for (const { binding } of policy.grantsTo(type, name).get(namespace))
        naming.add(`${namespace}/${binding.metadata.name}`);
    await pause();
  }
  const wanted = new Set(bindings.filter(({ namespace, name }) => naming.has(`${namespace}/${name}`)));
  const others = position > since ? bindings.filter((binding) => !wanted.has(binding)) : [];
  for (let start = 0; start < others.length; start += HEADERS_PER_QUERY) {
    const some = others.slice(start, start + HEADERS_PER_QUERY);
    const streams = some.map(({ name, namespace }) => ({
      ...streamOf(RoleBinding, name, namespace),
      until: position,
    }));
    const lastEvents = await past.latest(streams, 1);
    for (const [index, binding] of some.entries())
      if (lastEvents[index]?.some((event) => event.position > since)) wanted.add(binding);
  }
  return bindings.filter((binding) => wanted.has(binding));
}
