import { expect, test } from '@jest/globals';
import { folderOf } from '../release/releases.ts';
import { SITUATIONS } from '../release/situations.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { describeSince } from '../support/kubernetes-release.ts';

const cluster = useCluster({ operator: false });

/** Before 1.34 the API server refuses that CRD, as too costly. */
describeSince(34, "under the first release's CRD", () => {
  test('the operator scales, and names what is missing and a command that mends it', async () => {
    const { sandbox } = cluster;
    await sandbox.kubectl([
      'apply',
      '--server-side',
      '--force-conflicts',
      '--field-manager=git',
      '-f',
      `${folderOf('adda477')}/crd.yaml`,
    ]);
    await eventually(
      async () => !JSON.stringify(await sandbox.api.get('/openapi/v3/apis/depas.io/v1alpha1')).includes('"schedules"'),
    );
    const operator = await cluster.startOperator();
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 2 });
    namespace.setExternal('backlog', 200);
    const scaler = await namespace.scaler(SITUATIONS.asleep.spec);
    for (const pods of [4, 2, 0, 3]) {
      namespace.setExternal('backlog', 50 * pods);
      await web.waitForPods(await web.reaches(pods));
    }

    const { message } = await scaler.condition('CRDUpToDate', 'False', 'OutdatedCRD');
    const missing = expect.arrayContaining(['spec.metrics.type=Scrape', 'spec.schedules', 'status.budget']);
    expect(message).toContain('spec.metrics.type=Scrape');
    expect(operator.logs.filter((line) => line.missing)).toMatchObject([{ level: 'warn', msg: message, missing }]);
    // A status that can never be stored whole must not be written again and again.
    const writes = () =>
      operator.metric('depas_api_requests_total', { resource: 'depasscalers.depas.io/status', method: 'PUT' });
    await scaler.cycles(6);
    const settled = await writes();
    await scaler.cycles(4);
    expect(await writes()).toBeLessThanOrEqual(settled + 1);
    expect(operator.logs.filter(({ reason }) => reason === 'SuccessfulRescale')).toHaveLength(4);

    await sandbox.kubectl(/"kubectl ([^"]*)"/.exec(message)[1].split(' '));
    await eventually(async () => {
      expect((await scaler.status()).conditions.map(({ type }) => type)).not.toContain('CRDUpToDate');
    });
  });
});
