/** For each alert, series with one sample a minute, and the label sets that fire at a time. */
const OPERATOR = { namespace: 'depas-system', job: 'depas' };
const SCALER = { namespace: 'shop', name: 'web' };

const pod = (instance: string, more = '', job = 'depas') =>
  `{namespace="depas-system",job="${job}",instance="${instance}"${more}}`;
const scaler = (instance = 'a', job = 'depas') => `{namespace="shop",name="web",job="${job}",instance="${instance}"}`;

export interface AlertCase {
  alert: string;
  when: string;
  series: Record<string, string>;
  /** By minute. */
  firing: Record<number, Record<string, string>[]>;
}

const lateness = (withinFiveSeconds: number) => ({
  [`depas_cycle_lateness_seconds_bucket${pod('a', ',le="5"')}`]: `0+${withinFiveSeconds}x30`,
  [`depas_cycle_lateness_seconds_bucket${pod('a', ',le="10"')}`]: '0+100x30',
  [`depas_cycle_lateness_seconds_bucket${pod('a', ',le="+Inf"')}`]: '0+100x30',
});

const requests = (code: string) => ({
  [`depas_api_requests_total${pod('a', ',code="200"')}`]: '0+80x30',
  [`depas_api_requests_total${pod('a', `,code="${code}"`)}`]: '0+20x30',
});

const fleet = (load: number, replicas: number) => ({
  [`depas_scaler_load${scaler()}`]: `${load}x30`,
  [`depas_scaler_band_upper${scaler()}`]: '0.77x30',
  [`depas_scaler_current_replicas${scaler()}`]: `${replicas}x30`,
  [`depas_scaler_max_replicas${scaler()}`]: '10x30',
});

const caches = (leader: number, standby: number) => ({
  [`depas_leader${pod('a')}`]: '1x30',
  [`depas_leader${pod('b')}`]: '0x30',
  [`depas_cache_fresh${pod('a', ',resource="pods"')}`]: `${leader}x30`,
  [`depas_cache_fresh${pod('b', ',resource="pods"')}`]: `${standby}x30`,
});

const leaders = (a: string, b: string, jobOfB?: string) => ({
  [`depas_leader${pod('a')}`]: a,
  [`depas_leader${pod('b', '', jobOfB)}`]: b,
});

export const ALERT_CASES: AlertCase[] = [
  { alert: 'DepasDown', when: 'all pods go', series: leaders('1x5 stale', '0x5 stale'), firing: { 8: [], 12: [{}] } },
  { alert: 'DepasDown', when: 'one pod goes', series: leaders('1x30', '0x5 stale'), firing: { 20: [] } },
  {
    alert: 'DepasDown',
    when: 'one of two operators goes',
    series: leaders('1x5 stale', '1x30', 'depas-b'),
    firing: { 12: [OPERATOR] },
  },
  { alert: 'DepasNoLeader', when: 'nobody leads', series: leaders('0x9', '0x9'), firing: { 1: [], 3: [OPERATOR] } },
  {
    alert: 'DepasNoLeader',
    when: 'the lease changes hands',
    series: leaders('1 1 0x9', '0 0 0 1x9'),
    firing: { 2: [], 5: [] },
  },
  {
    alert: 'DepasCacheStale',
    when: "the leader's cache is stale",
    series: caches(0, 1),
    firing: { 4: [], 6: [{ ...OPERATOR, resource: 'pods' }] },
  },
  { alert: 'DepasCacheStale', when: "only the standby's is", series: caches(1, 0), firing: { 20: [] } },
  { alert: 'DepasCyclesLate', when: 'a fifth are late', series: lateness(80), firing: { 10: [], 20: [OPERATOR] } },
  { alert: 'DepasCyclesLate', when: 'a twentieth are late', series: lateness(95), firing: { 20: [] } },
  {
    alert: 'DepasCycleErrors',
    when: 'one cycle throws',
    series: { [`depas_cycle_errors_total${pod('a')}`]: '0x4 1x30' },
    firing: { 4: [], 6: [OPERATOR], 25: [] },
  },
  { alert: 'DepasApiErrors', when: 'a fifth fail', series: requests('500'), firing: { 10: [], 20: [OPERATOR] } },
  { alert: 'DepasApiErrors', when: 'a fifth conflict', series: requests('409'), firing: { 20: [] } },
  {
    alert: 'DepasScalerNotReady',
    when: 'a scaler stays unready under a new leader, and then recovers',
    series: { [`depas_scaler_ready${scaler('a')}`]: '0x7 stale', [`depas_scaler_ready${scaler('b')}`]: '_x8 0x10 1x9' },
    firing: { 14: [], 16: [SCALER], 22: [] },
  },
  {
    alert: 'DepasScalerServedTwice',
    when: 'two operators serve one scaler',
    series: { [`depas_scaler_ready${scaler('a')}`]: '1x30', [`depas_scaler_ready${scaler('b')}`]: '1x30' },
    firing: { 9: [], 11: [SCALER] },
  },
  {
    alert: 'DepasScalerServedTwice',
    when: "a killed leader's last sample lingers",
    series: { [`depas_scaler_ready${scaler('a')}`]: '1x3', [`depas_scaler_ready${scaler('b')}`]: '_x4 1x30' },
    firing: { 7: [], 15: [] },
  },
  {
    alert: 'DepasScalerServedTwice',
    when: 'two jobs scrape one pod',
    series: { [`depas_scaler_ready${scaler()}`]: '1x30', [`depas_scaler_ready${scaler('a', 'pods')}`]: '1x30' },
    firing: { 20: [] },
  },
  { alert: 'DepasScalerAtMax', when: 'it needs more', series: fleet(0.9, 10), firing: { 14: [], 16: [SCALER] } },
  { alert: 'DepasScalerAtMax', when: 'the maximum is enough', series: fleet(0.7, 10), firing: { 20: [] } },
  {
    alert: 'DepasScalerAtMax',
    when: 'its pods are failing',
    series: { ...fleet(0.9, 10), [`depas_scaler_ready${scaler()}`]: '0x30' },
    firing: { 20: [] },
  },
  { alert: 'DepasScalerAtMax', when: 'it can still grow', series: fleet(0.9, 9), firing: { 20: [] } },
];
