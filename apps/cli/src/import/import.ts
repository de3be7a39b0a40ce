import type { AccessChange } from '@postern/api';
import { type ApiClient, connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { SourceClient } from '../client/source-client.js';
import { CommandError } from '../command-error.js';
import { print, printJson } from '../terminal/print.js';
import { prompt } from '../terminal/prompt.js';
import { reportDifferences } from './differences.js';
import { Findings } from './findings.js';
import { readCluster } from './from-cluster.js';
import { readFiles } from './from-files.js';
import { formatGains } from './gains.js';
import { projectOf } from './objects.js';
import { Plan } from './plan.js';
import { portable } from './portable.js';
import { Preview } from './preview.js';
import { formatCounts, formatFindings, formatWrites } from './report.js';
import { Selection } from './select.js';
import type { Source } from './source.js';
import { Target } from './target.js';
import { write } from './write.js';

export interface ImportOptions extends ClientOptions {
  filename?: string[];
  recursive?: boolean;
  fromContext?: string;
  fromKubeconfig?: string;
  project?: string[];
  includeReserved?: boolean;
  overwrite?: boolean;
  dryRun?: boolean;
  yes?: boolean;
  verbose?: boolean;
}

/** Returns the exit code. */
export async function runImport(options: ImportOptions): Promise<number> {
  const { filename, fromContext, fromKubeconfig, dryRun, yes, verbose = false } = options;
  const isJson = options.output === 'json';
  if (!filename && !fromContext && !fromKubeconfig)
    throw new CommandError('give manifests with -f, or a cluster with --from-context or --from-kubeconfig');
  if (!filename && options.namespace)
    throw new CommandError('to import one project of a cluster, pass --project');
  if (isJson && !dryRun && !yes) throw new CommandError('-o json needs --dry-run or --yes');

  const findings = new Findings();
  const api = await connect(options);
  const target = await Target.open(api);
  const plan = await planImport(await readSource(api, options, findings), target, options, findings);
  const changes = await new Preview(api, plan).run(findings);
  if (!isJson) printPreview(plan, changes, findings, verbose);

  const previewed = findings.all.length;
  if (!dryRun && plan.writes.length > 0) {
    if (!yes) await confirm(plan, api);
    await write(target, plan).catch((error: unknown) => {
      if (!(error instanceof CommandError)) throw error;
      throw new CommandError(`${error.message}\nThe import is not finished. Run it again to write the rest.`);
    });
  }

  if (isJson) {
    const objects = plan.steps.map(({ object: { kind, metadata }, action }) => ({
      kind,
      name: metadata.name,
      namespace: metadata.namespace,
      action,
    }));
    printJson({ dryRun: dryRun ?? false, objects, changes, findings: findings.all });
  } else {
    printSections([formatFindings(findings.all.slice(previewed), verbose)]);
    print(summaryOf(plan, findings, dryRun));
  }
  return findings.exitCode;
}

async function readSource(api: ApiClient, options: ImportOptions, findings: Findings): Promise<Source> {
  const { filename, recursive, fromContext, fromKubeconfig, kubeconfig, project } = options;
  if (filename) return readFiles(filename, { recursive, defaultProject: api.connection.namespace }, findings);
  // The other connection flags are Postern's: its token must not be sent to the source.
  const client = await SourceClient.open({ kubeconfig: fromKubeconfig ?? kubeconfig, context: fromContext });
  if (client.connection.server === api.connection.server)
    throw new CommandError(`the source and the destination are the same server, ${api.connection.server}`);
  return readCluster(client, project, findings);
}

async function planImport(source: Source, target: Target, options: ImportOptions, findings: Findings) {
  const { project: projects, includeReserved, overwrite = false } = options;
  const chosen = new Selection(source, target.objects, { projects, includeReserved }, findings).choose();
  const found = new Set([...source.objects.values()].map(projectOf));
  for (const name of projects?.filter((each) => !found.has(each)) ?? [])
    findings.add('refused', `--project ${name}`, 'the source has nothing of this project that could be read');

  const wanted = portable(chosen, source, target.objects, findings);
  await target.load(wanted);
  const plan = new Plan(wanted, source, target, overwrite, findings);
  plan.refuseDependents();
  reportDifferences(plan, source, findings);
  return plan;
}

function printSections(sections: string[]): void {
  for (const section of sections.filter(Boolean)) console.log(`${section}\n`);
}

function printPreview(plan: Plan, changes: AccessChange[], findings: Findings, verbose: boolean): void {
  printSections([
    formatCounts(plan.steps),
    formatWrites(plan, verbose),
    formatGains(changes, plan, verbose),
    formatFindings(findings.all, verbose),
  ]);
}

async function confirm({ writes }: Plan, { connection }: ApiClient): Promise<void> {
  const question = `Write ${writes.length} objects to ${connection.server}? Type yes`;
  const answer = await prompt(question, '--yes or --dry-run');
  if (!/^y(es)?$/i.test(answer.trim())) throw new CommandError('cancelled, and nothing was written');
}

function summaryOf({ steps }: Plan, findings: Findings, dryRun = false): string {
  const count = (action: string) => steps.filter((step) => step.action === action).length;
  const [create, update] = dryRun ? ['to create', 'to update'] : ['created', 'updated'];
  const parts = [
    `${count('create')} ${create}`,
    `${count('update')} ${update}`,
    `${count('unchanged')} unchanged`,
    ...(['refused', 'skipped', 'different'] as const).map((level) => `${findings.count(level)} ${level}`),
  ];
  return `${dryRun ? 'Dry run' : 'Done'}: ${parts.join(', ')}.`;
}
