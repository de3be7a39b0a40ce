import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { readTextIfPresent } from '@postern/files';

/** Writes a process's id, and on a second line its birth, since ids are used again. */
export async function recordProcess(file: string, pid: number): Promise<void> {
  await writeFile(file, `${pid}\n${(await birthOf(pid)) ?? ''}\n`, { mode: 0o600 });
}

/** The id of the recorded process, if that very process still runs. */
export async function recordedProcess(file: string): Promise<number | undefined> {
  const [id, birth] = (await readTextIfPresent(file))?.split('\n') ?? [];
  const pid = Number(id);
  return birth && birth === (await birthOf(pid)) ? pid : undefined;
}

/** Undefined for a process that has ended, even if nobody has collected it yet. */
async function birthOf(pid: number): Promise<string | undefined> {
  const described = process.platform === 'linux' ? describeFromProc(pid) : describeFromPs(pid);
  const [state, ...birth] = await described.catch(() => []);
  return !state || state.startsWith('Z') ? undefined : birth.join(' ');
}

async function describeFromProc(pid: number) {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8');
  const boot = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(() => '');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, startTicks] = [fields[0], fields[19]];
  return [state, startTicks, boot.trim()];
}

async function describeFromPs(pid: number) {
  const { stdout } = await promisify(execFile)('ps', ['-o', 'stat=,lstart=', '-p', String(pid)]);
  return stdout.trim().split(/\s+/);
}
