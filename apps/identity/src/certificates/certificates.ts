import { Inject, Injectable } from '@nestjs/common';
import {
  apiVersionOf,
  CertificateRevocation,
  ClientCertificateRequest,
  invalid,
  invalidSecret,
  IssuedCertificate,
  timestamp,
} from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { publicKeyProblem, signClientCertificate } from '@postern/pki';
import { RequestDecider, requireLastingRight, Resources } from '@postern/resources';
import { SETTINGS, type Settings } from '@postern/settings';
import { Conferring } from '../users/conferring.js';

/** Issues client certificates, and revokes them. */
@Injectable()
export class Certificates {
  constructor(
    resources: Resources,
    private readonly decider: RequestDecider,
    private readonly conferring: Conferring,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    resources.answer(ClientCertificateRequest, (request, command) => this.issue(request, command));
    resources.own(CertificateRevocation, {
      save({ object }, change) {
        revoke(change, object);
      },
    });
    resources.own(IssuedCertificate, {
      remove({ object }, change) {
        revoke(change, revocationOf(object));
      },
    });
  }

  private async issue(request: ClientCertificateRequest, command: ResourceCommand) {
    const { context, dryRun } = command;
    const { user, groups, publicKey, expirationSeconds } = request.spec;
    // What was sent may be a private key, so it is not quoted.
    const problem = publicKeyProblem(publicKey);
    if (problem) throw invalid(ClientCertificateRequest, user, [invalidSecret('spec.publicKey', problem)]);
    requireLastingRight(context, ClientCertificateRequest, user);

    const content = { user, groups, publicKey, lifetimeMs: expirationSeconds * 1000 };
    const signed = await signClientCertificate(this.settings.files, content);
    const notAfter = timestamp(signed.notAfter.getTime());
    const record = {
      apiVersion: apiVersionOf(IssuedCertificate),
      kind: IssuedCertificate.kind,
      metadata: { name: signed.serial },
      user,
      groups,
      notAfter,
    };
    // A certificate works once it is signed, so none leaves without its record.
    const subjects = [
      { kind: 'User', name: user } as const,
      ...groups.map((name) => ({ kind: 'Group', name }) as const),
    ];
    await this.decider.decide(command, (change) => {
      this.conferring.require(
        change,
        context,
        ClientCertificateRequest,
        { ...request, metadata: { name: user } },
        subjects,
      );
      change.put(IssuedCertificate, record);
    });
    if (dryRun) return { ...request, status: undefined };
    return { ...request, status: { certificate: signed.certificate, serialNumber: signed.serial, notAfter } };
  }
}

function revoke(change: Change, revocation: CertificateRevocation): void {
  change.put(CertificateRevocation, revocation);
  change.delete(IssuedCertificate, revocation);
}

function revocationOf({ metadata: { name }, user }: IssuedCertificate): CertificateRevocation {
  return {
    apiVersion: apiVersionOf(CertificateRevocation),
    kind: CertificateRevocation.kind,
    metadata: { name },
    reason: `the certificate of ${user} was deleted`,
  };
}
