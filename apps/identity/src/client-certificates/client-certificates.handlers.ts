import { Injectable } from '@nestjs/common';
import {
  CertificateRevocation,
  ClientCertificateRequest,
  invalid,
  invalidSecret,
  IssuedCertificate,
  timestamp,
  typeMetaOf,
} from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { publicKeyProblem, signClientCertificate } from '@postern/pki';
import {
  RequestDecider,
  requirePermanentRight,
  OnPost,
  OnRemove,
  OnSave,
  type Removal,
  type Write,
} from '@postern/resources';
import { Settings } from '@postern/settings';
import { EscalationCheck } from '../escalation/escalation-check.js';
import { subjectsOf } from '../escalation/granted-subjects.js';

/** Issues client certificates, and revokes them. */
@Injectable()
export class ClientCertificatesHandlers {
  constructor(
    private readonly decider: RequestDecider,
    private readonly escalation: EscalationCheck,
    private readonly settings: Settings,
  ) {}

  @OnSave(CertificateRevocation)
  saveRevocation({ object }: Write<CertificateRevocation>, uow: UnitOfWork): undefined {
    revoke(uow, object);
  }

  @OnRemove(IssuedCertificate)
  removeCertificate({ object }: Removal<IssuedCertificate>, uow: UnitOfWork): undefined {
    revoke(uow, {
      ...typeMetaOf(CertificateRevocation),
      metadata: { name: object.metadata.name },
      reason: `the certificate of ${object.user} was deleted`,
    });
  }

  @OnPost(ClientCertificateRequest)
  async issue(request: ClientCertificateRequest, command: ResourceCommand) {
    const { context, dryRun } = command;
    const { user, groups, publicKey, expirationSeconds } = request.spec;
    // The caller may have sent a private key, so the error does not quote it.
    const problem = publicKeyProblem(publicKey);
    if (problem) throw invalid(ClientCertificateRequest, user, [invalidSecret('spec.publicKey', problem)]);
    requirePermanentRight(context, ClientCertificateRequest, user);

    const content = { user, groups, publicKey, lifetimeMs: expirationSeconds * 1000 };
    const signed = await signClientCertificate(this.settings.files, content);
    const notAfter = timestamp(signed.notAfter.getTime());
    const record = {
      ...typeMetaOf(IssuedCertificate),
      metadata: { name: signed.serial },
      user,
      groups,
      notAfter,
    };
    const subjects = subjectsOf(user, () => groups);
    // A signed certificate is valid at once, so it is returned only after its record is stored.
    await this.decider.decide(command, (uow) => {
      this.escalation.require(uow, context, ClientCertificateRequest, user, subjects);
      uow.put(IssuedCertificate, record);
    });
    if (dryRun) return { ...request, status: undefined };
    return { ...request, status: { certificate: signed.certificate, serialNumber: signed.serial, notAfter } };
  }
}

function revoke(uow: UnitOfWork, revocation: CertificateRevocation): void {
  uow.put(CertificateRevocation, revocation);
  uow.delete(IssuedCertificate, revocation);
}
