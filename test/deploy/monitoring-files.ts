import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { repositoryPath } from '../../sandbox/repository.ts';

export const ALERTS_FILE = repositoryPath('deploy/monitoring/alerts.yaml');

interface Rule {
  alert: string;
  expr: string;
  labels: Record<string, string>;
  annotations: Record<string, string>;
}

export const RULES = (load(readFileSync(ALERTS_FILE, 'utf8')) as { groups: { rules: Rule[] }[] }).groups.flatMap(
  ({ rules }) => rules,
);

export const DASHBOARD = JSON.parse(readFileSync(repositoryPath('deploy/monitoring/dashboard.json'), 'utf8')) as {
  panels: { title: string; targets?: { expr: string; legendFormat: string }[] }[];
  templating: { list: { type: string; name: string; query: string }[] };
};
