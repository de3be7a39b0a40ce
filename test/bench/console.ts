import { findProgram } from '@postern/embedded-servers';
import { openBrowser } from '@postern/testing';
import { ConsolePage } from '../console/console-page.js';
import { figure, report } from './report.js';
import { millisecondsOf } from './timing.js';

/** What a cluster administrator waits for in Chromium, on a stack that holds the workload. */
export async function measureConsole(stack, projects: number) {
  if (!findProgram(process.env.CHROMIUM_BIN || 'chromium'))
    return console.error('  Skipping the console, which needs chromium');
  const browser = await openBrowser();
  try {
    await stack.htpasswd({ ana: 'ana-password' });
    const admin = await ConsolePage.logIn(browser, stack, 'kubeadmin', stack.kubeadminPassword);
    const last = `p${projects - 1}`;
    const steps = {
      'load the list of projects': () =>
        admin
          .open('/projects')
          .then(() => admin.page.getByRole('link', { name: 'p0', exact: true }).waitFor()),
      'filter it': () =>
        admin.page
          .getByLabel('Filter projects')
          .fill(last)
          .then(() => admin.row(last).waitFor()),
      "show a project's members": () => admin.follow(last).then(() => admin.row('auditor').first().waitFor()),
      'show its timeline': () => admin.tab('Timeline').then(() => admin.text(/created the project/)),
    };
    for (const [name, step] of Object.entries(steps)) {
      const postern = `${figure(await millisecondsOf(step))} ms`;
      report({ measure: `Console: ${name}, ${figure(projects)} projects`, postern });
    }
  } finally {
    await browser.close();
  }
}
