import { Injectable } from '@nestjs/common';
import { type ApiObject, isStatusError, Offboarding, type OffboardingStep, RoleBinding } from '@postern/api';
import { isStaleAuthorization } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { truncated } from '@postern/rbac';
import { QueryRunner } from '../queries/query-runner.js';
import { bindingsToRead } from './bindings-to-read.js';
import type { Holding } from './holdings.js';
import { PastMentions } from './past-mentions.js';
import { projectSince } from './past-access.js';
import type { Leaver, Phase, Run } from './run.js';
import { NeedsNewAuthorization, StepWriter } from './step-writer.js';

const OBJECTS_PER_QUERY = 1_000;
const MAX_ATTEMPTS = 3;

type Outcome = Pick<OffboardingStep, 'state' | 'message'>;

interface Candidate {
  name: string;
  namespace: string | undefined;
  isReadable: boolean;
}

/** Takes a person out of the objects that name them. What is gone since the disabling is reported as done. */
@Injectable()
export class Removals {
  constructor(
    private readonly store: EventStore,
    private readonly queries: QueryRunner,
    private readonly mentions: PastMentions,
    private readonly writer: StepWriter,
  ) {}

  phaseOf(holding: Holding): Phase {
    return async (run, leaver, offset) => {
      const candidates = await this.candidates(run, leaver, holding, offset);
      for (const [index, candidate] of candidates.entries()) {
        if (index > 0 && run.isOver) return offset + index;
        try {
          if (candidate) await this.remove(run, leaver, holding, candidate);
        } catch (error) {
          if (!(error instanceof NeedsNewAuthorization)) throw error;
          run.end();
          return offset + index;
        }
      }
      return candidates.length === OBJECTS_PER_QUERY ? offset + candidates.length : undefined;
    };
  }

  /** An object that need not be read leaves a gap, so that the others keep their offsets. */
  private candidates({ context }: Run, leaver: Leaver, { kind }: Holding, offset: number) {
    return this.queries.run(Offboarding, context.user, async (query) => {
      const range = { offset, limit: OBJECTS_PER_QUERY };
      const rows = await this.mentions.objectsNaming(query.past.log, kind, leaver.name, range);
      const user = { type: 'user', name: leaver.name } as const;
      const wanted = new Set(
        kind === RoleBinding ? await bindingsToRead(query, rows, [user], leaver.position) : rows,
      );
      const candidates: (Candidate | undefined)[] = [];
      for (const row of rows) {
        const { name, namespace } = row;
        candidates.push(
          wanted.has(row)
            ? {
                name,
                namespace: namespace || undefined,
                isReadable: query.caller.mayRead(kind, name, namespace),
              }
            : undefined,
        );
        await query.pause();
      }
      return candidates;
    });
  }

  private async remove(run: Run, leaver: Leaver, holding: Holding, candidate: Candidate): Promise<void> {
    const { kind, action } = holding;
    const { name, namespace, isReadable } = candidate;
    const naming = async (position?: number) => {
      const object = await this.store.snapshot(position).get(kind, name, namespace);
      return object && holding.names(object, leaver) ? object : undefined;
    };
    const current = await naming();
    if (current && !isReadable) run.hide(kind.kind);
    const object =
      isReadable && (current ?? (await this.inSameProject(leaver, await naming(leaver.position))));
    if (!object) return;

    const described = holding.describe(object);
    const outcome = await this.write(run, holding, naming);
    run.status.steps.push({ action, object: { kind: kind.kind, name, namespace }, ...described, ...outcome });
  }

  /** A right in a project does not apply to an earlier project of its name. */
  private async inSameProject(leaver: Leaver, object: ApiObject | undefined): Promise<ApiObject | undefined> {
    const project = object?.metadata.namespace;
    return !project || (await projectSince(this.store, project, leaver)) ? object : undefined;
  }

  private async write(
    run: Run,
    holding: Holding,
    naming: () => Promise<ApiObject | undefined>,
  ): Promise<Outcome> {
    for (let attempt = 1; ; attempt++) {
      const object = await naming();
      if (!object) return { state: 'Done' };
      const { name, namespace, uid, resourceVersion } = object.metadata;
      const target = { kind: holding.kind, name, namespace };
      const fields = holding.without(object, run.spec.user);
      try {
        if (fields) {
          const body = { metadata: { resourceVersion }, ...fields };
          await this.writer.write(run, { ...target, verb: 'patch' }, { patchType: 'merge', body });
        } else {
          await this.writer.write(
            run,
            { ...target, verb: 'delete' },
            { preconditions: { uid, resourceVersion } },
          );
        }
        return { state: run.isPreview ? 'Planned' : 'Done' };
      } catch (error) {
        if (!isStatusError(error) || isStaleAuthorization(error)) throw error;
        const hasChanged = isStatusError(error, 'Conflict', 'NotFound');
        if (!hasChanged || attempt === MAX_ATTEMPTS) {
          const isFinal = error.code < 500 && error.reason !== 'Conflict';
          return { state: isFinal ? 'Refused' : 'Failed', message: truncated(error.message) };
        }
        await this.store.barrier();
      }
    }
  }
}
