import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { readTextIfPresent } from '@postern/files';

/** Writes a pid file. Its second line is the process's start time, because pids are reused. */
export async function writePidFile(file: string, pid: number): Promise<void> {
  await writeFile(file, `${pid}\n${(await startTimeOf(pid)) ?? ''}\n`, { mode: 0o600 });
}

/** Returns the pid in a pid file, if that same process is still running. */
export async function readPidFile(file: string): Promise<number | undefined> {
  const [id, startTime] = (await readTextIfPresent(file))?.split('\n') ?? [];
  const pid = Number(id);
  return startTime && startTime === (await startTimeOf(pid)) ? pid : undefined;
}

/** Undefined for a process that has exited, even if it is still a zombie. */
async function startTimeOf(pid: number): Promise<string | undefined> {
  const described = process.platform === 'linux' ? describeFromProc(pid) : describeFromPs(pid);
  const [state, ...startTime] = await described.catch(() => []);
  return !state || state.startsWith('Z') ? undefined : startTime.join(' ');
}

async function describeFromProc(pid: number) {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8');
  const boot = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(() => '');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, startTicks] = [fields[0], fields[19]];
  return [state, startTicks, boot.trim()];
}

async function describeFromPs(pid: number) {
  // BSD's ps takes all that follows "=" as one heading, and words the time by the caller's locale and zone.
  const args = ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)];
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' };
  const { stdout } = await promisify(execFile)('ps', args, { env });
  return stdout.trim().split(/\s+/);
}
