import { AxeBuilder } from '@axe-core/playwright';

const PATIENCE_MS = 30_000;

/** A person at the console, in a browser of their own. */
export class ConsolePage {
  /** Uncaught errors, and whatever the content security policy blocked. */
  problems = [];

  constructor(page, stack) {
    this.page = page;
    this.stack = stack;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => this.problems.push(error.message));
    page.on('console', (message) => {
      if (/Content Security Policy|Trusted/.test(message.text())) this.problems.push(message.text());
    });
  }

  static async logIn(browser, stack, user, password, url = `${stack.url}/console/`) {
    const visitor = new ConsolePage(await browser.newPage(), stack);
    const { page } = visitor;
    await page.setViewportSize({ width: 1360, height: 800 });
    await page.emulateMedia({ reducedMotion: 'reduce' });
    await page.goto(url);
    await page.getByRole('link', { name: user === 'kubeadmin' ? /kube:?admin/ : /htpasswd/ }).click();
    await page.locator('[name=username]').fill(user);
    await page.locator('[name=password]').fill(password);
    await page.keyboard.press('Enter');
    await visitor.button('Log out').waitFor();
    return visitor;
  }

  open = (path) => this.page.goto(`${this.stack.url}/console${path}`);
  follow = (name) => this.page.getByRole('link', { name, exact: true }).first().click();
  tab = (name) => this.page.getByRole('tab', { name }).click();
  button = (name) => this.page.getByRole('button', { name, exact: true });
  heading = (name) => this.page.getByRole('heading', { name, exact: typeof name === 'string' }).waitFor();
  text = (text) => this.page.getByText(text).first().waitFor();
  row = (text) => this.page.getByRole('row').filter({ hasText: text });

  async cells(text) {
    await this.row(text).waitFor();
    return (await this.row(text).locator('td').allInnerTexts()).map((cell) =>
      cell.replace(/\s+/g, ' ').trim(),
    );
  }

  async rowAction(text, action) {
    await this.row(text)
      .getByRole('button', { name: /^Actions for/ })
      .click();
    await this.page.getByRole('menuitem', { name: action }).click();
  }

  /** Fills the open form, by the labels of its fields. */
  async fill(fields) {
    for (const [label, value] of Object.entries(fields)) {
      const field = this.page.locator('form').getByLabel(new RegExp(`^${label}\\W*$`));
      if (await field.evaluate((element) => element.tagName === 'SELECT'))
        await field.selectOption({ label: value });
      else await field.fill(value);
    }
  }

  /** Fills the dialog, confirms it, and waits until it has closed. */
  async submit(action, fields = {}) {
    await this.fill(fields);
    await this.page.getByRole('dialog').getByRole('button', { name: action, exact: true }).click();
    await this.page.getByRole('dialog').waitFor({ state: 'detached' });
  }

  /** Expects no serious accessibility finding and no error so far. SCREENSHOTS names a folder for pictures. */
  async expectSound(screen) {
    // Text that is still fading in has too little contrast.
    await this.page.locator('body').evaluate((body) => {
      for (const animation of body.getAnimations({ subtree: true }))
        if (animation.effect.getComputedTiming().endTime !== Infinity) animation.finish();
    });
    if (process.env.SCREENSHOTS) await this.saveScreenshots(`${process.env.SCREENSHOTS}/${screen}`);
    const { violations } = await new AxeBuilder({ page: this.page })
      .setLegacyMode()
      .options({ resultTypes: ['violations'], preload: false })
      .analyze();
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    expect({ screen, serious, problems: this.problems }).toEqual({ screen, serious: [], problems: [] });
  }

  async saveScreenshots(path) {
    const desktop = this.page.viewportSize();
    await this.page.screenshot({ path: `${path}.png` });
    await this.resize({ width: 390, height: 844 });
    await this.page.screenshot({ path: `${path}.phone.png` });
    await this.resize(desktop);
  }

  /** The navigation folds away some time after the width changes. */
  async resize(size) {
    await this.page.setViewportSize(size);
    await this.page.waitForTimeout(600);
  }
}
