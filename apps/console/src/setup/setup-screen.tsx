import { Button, ProgressStep, ProgressStepper } from '@patternfly/react-core';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { CreateProjectDialog } from '../projects/project-dialogs.js';
import { Screen } from '../shell/screen.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Loaded } from '../widgets/states.js';
import type { Progress } from './progress.js';
import { MakeAdministratorDialog, RemoveKubeadminDialog } from './setup-dialogs.js';
import { useProgress } from './use-progress.js';

const MAX_NAMES = 5;

interface Step {
  title: string;
  done: boolean;
  text: string;
  /** Shown while the step is open. */
  action?: ReactNode;
}

const list = (names: readonly string[]) =>
  names.slice(0, MAX_NAMES).join(', ') +
  (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '');

const opens = (dialog: ReactNode, label: string) => (
  <DialogButton variant="secondary" size="sm" dialog={dialog}>
    {label}
  </DialogButton>
);

function GoTo({ href, children }: { href: string; children: ReactNode }) {
  const [, navigate] = useLocation();
  return (
    <Button variant="secondary" size="sm" onClick={() => navigate(href)}>
      {children}
    </Button>
  );
}

const TO_PROVIDERS = <GoTo href="/providers">See the providers</GoTo>;

function providerStep({ working, notWorking }: Progress): Step {
  const states = [
    working.length > 0 && `Working: ${list(working)}.`,
    notWorking.length > 0 && `Failing, or not checked yet: ${list(notWorking)}.`,
  ].filter(Boolean);
  return {
    title: 'Add an identity provider',
    done: working.length > 0,
    text:
      states.join(' ') || 'Let people log in with local passwords, your directory or your single sign-on.',
    action: states.length > 0 ? TO_PROVIDERS : <GoTo href="/providers/add">Add a provider</GoTo>,
  };
}

function kubeadminText({ hasKubeadmin, mayRemoveKubeadmin }: Progress): string {
  if (!hasKubeadmin) return 'It is removed.';
  const why = 'Its password is shared, so the history cannot tell who used it.';
  return mayRemoveKubeadmin
    ? why
    : `${why} To remove it, log in as a permanent administrator, so that nobody is locked out.`;
}

function stepsOf(progress: Progress): Step[] {
  const { working, notWorking, withoutRecheck, administrators, withLogin, projects } = progress;
  return [
    providerStep(progress),
    {
      title: 'Make a person an administrator',
      done: administrators.length > 0,
      text:
        administrators.length > 0
          ? `With cluster-admin and no expiry: ${list(administrators)}.`
          : 'Someone needs cluster-admin without an expiry.',
      action: opens(<MakeAdministratorDialog />, 'Choose an administrator'),
    },
    {
      title: 'Log in as that person',
      done: withLogin.length > 0,
      text:
        withLogin.length > 0
          ? `With an identity at a working provider: ${list(withLogin)}.`
          : 'Log out, or open a private window, and log in through the provider.',
      action: administrators.length > 0 && opens(<MakeAdministratorDialog />, 'Add another administrator'),
    },
    {
      title: 'Remove kubeadmin',
      done: !progress.hasKubeadmin,
      text: kubeadminText(progress),
      action: progress.mayRemoveKubeadmin && opens(<RemoveKubeadminDialog />, 'Remove kubeadmin'),
    },
    {
      title: 'Turn on rechecks',
      done: working.length + notWorking.length > 0 && withoutRecheck.length === 0,
      text:
        withoutRecheck.length > 0
          ? `Off for: ${list(withoutRecheck)}. Someone who is removed there keeps their tokens.`
          : 'Postern regularly asks each provider about its users, and logs out those who have left. It cannot ask an authenticating proxy.',
      action: withoutRecheck.length > 0 && TO_PROVIDERS,
    },
    {
      title: 'Create a project',
      done: projects > 0,
      text:
        projects > 0
          ? `There ${projects === 1 ? 'is one' : `are ${projects}`}.`
          : "A project holds a team's roles, service accounts and secrets.",
      action: opens(<CreateProjectDialog />, 'Create project'),
    },
  ];
}

export function SetupScreen() {
  return (
    <Screen
      title="Set up Postern"
      subtitle="Follow these steps in order. Each is ticked when Postern sees that it is done."
    >
      <Loaded from={useProgress()} what="the checklist">
        {(progress) => <Checklist steps={stepsOf(progress)} />}
      </Loaded>
    </Screen>
  );
}

function Checklist({ steps }: { steps: Step[] }) {
  const next = steps.find(({ done }) => !done);
  return (
    <>
      <p className="spaced" role="status">
        {steps.filter(({ done }) => done).length} of {steps.length} steps are done.
      </p>
      <ProgressStepper isVertical className="checklist" aria-label="Checklist">
        {steps.map((step) => (
          <ProgressStep
            key={step.title}
            variant={step.done ? 'success' : step === next ? 'info' : 'pending'}
            isCurrent={step === next}
            aria-label={`${step.title}: ${step.done ? 'done' : 'to do'}`}
            description={
              <>
                <p>{step.text}</p>
                {!step.done && step.action && <p>{step.action}</p>}
              </>
            }
          >
            {step.title}
          </ProgressStep>
        ))}
      </ProgressStepper>
      <p>
        When you need them: <Link href="/applications">register an application</Link>, or connect a cluster
        with <code>postern cluster add</code>.
      </p>
    </>
  );
}
