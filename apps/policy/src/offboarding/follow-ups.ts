import { Injectable } from '@nestjs/common';
import { type ApiObject, Identity, type Kind, Offboarding, type OffboardingFollowUp } from '@postern/api';
import { quote, Secret, User } from '@postern/api';
import { EventStore } from '@postern/event-store';
import { CLUSTER, RulesTooComplexError } from '@postern/rbac';
import { PastTooLargeError } from '../queries/log-reader.js';
import { type QueryContext, QueryRunner } from '../queries/query-runner.js';
import { noUserNamed } from './disabling-rules.js';
import { adviceOn } from './made-credentials.js';
import { PastAccess, projectSince } from './past-access.js';
import { PastMentions } from './past-mentions.js';
import { projectWithoutAdmin } from './project-admins.js';
import { readableIn, secretsEverywhere, secretsIn, secretsOnClusters } from './readable-secrets.js';
import type { Leaver, Phase, Run } from './run.js';
import { CREDENTIAL_KINDS } from './tables.js';

const ROWS_PER_QUERY = 100;
const MAX_IDENTITIES = 100;

const isTooLarge = (error: unknown) =>
  error instanceof PastTooLargeError || error instanceof RulesTooComplexError;

type Query = (context: QueryContext, ...phase: Parameters<Phase>) => ReturnType<Phase>;

/** Finds what an offboarding cannot do by itself. It depends on the access at the disabling, so every run gives the same. */
@Injectable()
export class FollowUps {
  readonly phases = {
    everywhere: this.phaseOf((context, run, leaver) => this.everywhere(context, run, leaver)),
    projects: this.phaseOf((...all) => this.projects(...all)),
    credentials: this.phaseOf((...all) => this.credentials(...all)),
    identities: this.phaseOf((context, run, leaver) => this.identities(context, run, leaver)),
  };

  constructor(
    private readonly store: EventStore,
    private readonly queries: QueryRunner,
    private readonly mentions: PastMentions,
  ) {}

  private phaseOf(query: Query): Phase {
    return async (run, leaver, offset) => {
      try {
        return await this.queries.run(Offboarding, run.context.user, (context) =>
          query(context, run, leaver, offset),
        );
      } catch (error) {
        if (!isTooLarge(error)) throw error;
        run.note(
          'their groups and cluster-wide bindings are too large to tell which projects and Secrets to look at',
        );
        return undefined;
      }
    };
  }

  private async everywhere(context: QueryContext, run: Run, leaver: Leaver): Promise<undefined> {
    if (!context.caller.mayReview(CLUSTER))
      run.note(
        'projects without an admin, and Secrets, are listed only for the projects whose access you may review',
      );
    else
      run.status.followUps.push(...secretsEverywhere(await PastAccess.load(context, this.mentions, leaver)));
    return undefined;
  }

  private async projects(context: QueryContext, run: Run, leaver: Leaver, offset: number) {
    const access = await PastAccess.load(context, this.mentions, leaver);
    const range = { offset, limit: ROWS_PER_QUERY };
    const names = await this.mentions.projectsWith(context.past.log, access.principals, range);
    for (const [index, name] of names.entries()) {
      if (index > 0 && run.isOver) return offset + index;
      try {
        run.status.followUps.push(...(await this.inProject(context, access, name)));
      } catch (error) {
        if (!isTooLarge(error)) throw error;
        // The next query may read as much again. One project's size must not hide the others.
        if (index > 0) return offset + index;
        run.note(`project ${quote(name)} is too large to check; look at its admins and Secrets yourself`);
        return offset + 1;
      }
    }
    return names.length === ROWS_PER_QUERY ? offset + names.length : undefined;
  }

  private async inProject(
    context: QueryContext,
    access: PastAccess,
    name: string,
  ): Promise<OffboardingFollowUp[]> {
    const { caller, past } = context;
    const bindings = caller.mayReview(name) ? await access.bindingsIn(name) : [];
    const project = bindings.length > 0 && (await projectSince(this.store, name, access.leaver));
    if (!project) return [];
    await access.addProject(project, bindings);
    const readable = readableIn(access, name);
    const stored =
      readable.length > 0 && caller.mayList(Secret, name)
        ? await access.objectsOf<Secret>(await past.lastIn(Secret, name, access.leaver.position))
        : undefined;
    return [
      ...projectWithoutAdmin(access, context, name),
      ...secretsIn(name, readable, stored),
      ...secretsOnClusters(access, name),
    ];
  }

  private async credentials(
    { caller, past, snapshot, now }: QueryContext,
    run: Run,
    leaver: Leaver,
    offset: number,
  ) {
    const rows = await this.mentions.credentialsMadeBy(past.log, leaver.name, {
      offset,
      limit: ROWS_PER_QUERY,
    });
    for (const [index, { name, uid, ...row }] of rows.entries()) {
      if (index > 0 && run.isOver) return offset + index;
      const kind: Kind | undefined = CREDENTIAL_KINDS.find((each) => each.kind === row.kind);
      const credential: ApiObject | undefined = kind && (await snapshot.get(kind, name));
      const message = credential?.metadata.uid === uid && adviceOn(credential, now);
      if (!kind || !message) continue;
      if (caller.mayRead(kind, name))
        run.status.followUps.push({ type: 'Credential', object: { kind: kind.kind, name }, message });
      else
        run.note(
          'they made credentials that you may not read; a cluster-admin can list them with this preview',
        );
    }
    return rows.length === ROWS_PER_QUERY ? offset + rows.length : undefined;
  }

  private async identities(
    { caller }: QueryContext,
    run: Run,
    { name, position }: Leaver,
  ): Promise<undefined> {
    if (!caller.mayRead(User, name)) {
      run.note('you may not read the User, so their accounts at the identity providers are not listed');
      return undefined;
    }
    const user = await this.store.snapshot(position).get(User, name);
    if (!user) run.note(noUserNamed(name));
    const identities = user?.identities ?? [];
    if (identities.length > MAX_IDENTITIES)
      run.note(`only their first ${MAX_IDENTITIES} identities are listed`);
    for (const identity of identities.slice(0, MAX_IDENTITIES)) {
      const [provider = ''] = identity.split(':');
      run.status.followUps.push({
        type: 'Identity',
        object: { kind: Identity.kind, name: identity },
        message: `Close their account at the identity provider ${quote(provider)} (${quote(identity)}).`,
      });
    }
    return undefined;
  }
}
