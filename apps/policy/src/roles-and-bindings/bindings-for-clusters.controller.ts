import { Controller } from '@nestjs/common';
import { type ResourceCommand, type ResourceReply, runCommandForClusters } from '@postern/contracts';
import { Resources } from '@postern/resources';
import { MessageHandler } from '@postern/runtime';

@Controller()
export class BindingsForClustersController {
  constructor(private readonly resources: Resources) {}

  @MessageHandler(runCommandForClusters)
  write(command: ResourceCommand): Promise<ResourceReply> {
    return this.resources.run(command);
  }
}
