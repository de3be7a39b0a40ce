/** Divides an import into what-ifs that each stay within the server's limits. */
import { ClusterRole, Namespace } from '@postern/api';
import { withParts } from './aggregation.js';
import { type AnyRole, is, isBinding, keyFor, keyOf, type ObjectSet, roleKeyOf } from './objects.js';
import type { Step } from './plan.js';

const MAX_OBJECTS = 300;
const MAX_BYTES = 1024 * 1024;
/** Each subject of a binding can add 20 KB to an answer, which holds 2 MiB. */
const MAX_ITEMS = 60;
const MAX_PARTS = 150;

/** One write, and the others without which it would be refused or would grant less. */
export interface Item {
  step: Step;
  context: Step[];
}

/** Rules only add up, so a role with very many new parts is asked about once for each share of them. */
function itemsOf(writes: readonly Step[], outcome: ObjectSet): Item[][] {
  const byKey = new Map(writes.map((step) => [step.key, step]));
  const stepsFor = (keys: string[]) => keys.flatMap((key) => byKey.get(key) ?? []);
  const clusterRoles = outcome.list(ClusterRole);
  const reached = new Map<string, Step[]>();
  function writesIn(key: string): Step[] {
    const role = outcome.get(key);
    const steps =
      reached.get(key) ?? stepsFor(role ? [...withParts([role as AnyRole], clusterRoles)].map(keyOf) : []);
    reached.set(key, steps);
    return steps;
  }

  const rounds: Item[][] = [];
  for (const step of writes) {
    const { object } = step;
    const roles = isBinding(object)
      ? writesIn(roleKeyOf(object))
      : is(ClusterRole, object)
        ? writesIn(step.key)
        : [];
    const isPart = (each: Step) => !(each.object as AnyRole).aggregationRule;
    const needed = [
      ...stepsFor([keyFor(Namespace, object.metadata.namespace ?? '')]),
      ...roles.filter((each) => !isPart(each)),
    ];
    const parts = roles.filter(isPart);
    for (let round = 0; round === 0 || round * MAX_PARTS < parts.length; round++) {
      const share = parts.slice(round * MAX_PARTS, (round + 1) * MAX_PARTS);
      (rounds[round] ??= []).push({ step, context: [...needed, ...share] });
    }
  }
  return rounds;
}

export const stepsOf = (items: readonly Item[]) =>
  new Set(items.flatMap(({ step, context }) => [...context, step]));

/** `writes` are of the kinds that a what-if tries. */
export function questionsAbout(writes: readonly Step[], outcome: ObjectSet): Item[][] {
  const sizes = new Map(writes.map((step) => [step, JSON.stringify(step.object).length]));
  const fits = (items: Item[]) => {
    const steps = [...stepsOf(items)];
    const bytes = steps.reduce((sum, step) => sum + (sizes.get(step) ?? 0), 0);
    return items.length <= MAX_ITEMS && steps.length <= MAX_OBJECTS && bytes <= MAX_BYTES;
  };
  const questions: Item[][] = [];
  for (const item of itemsOf(writes, outcome).flat()) {
    const last = questions.at(-1);
    if (last && fits([...last, item])) last.push(item);
    else questions.push([item]);
  }
  return questions;
}
