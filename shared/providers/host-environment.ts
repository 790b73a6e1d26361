/** What tools need in order to find themselves and the network. Nothing else of a host's environment reaches a job. */
const FOR_STEPS =
  /^(PATH|HOME|USER|LOGNAME|SHELL|LANG|LANGUAGE|LC_\w+|TZ|TMPDIR|XDG_\w+_HOME|GODOT|UNITY_(EDITOR|PATH|COMMON_DIR)|UE_ROOT|JAVA_HOME|ANDROID_(HOME|SDK_ROOT|NDK_ROOT)|DOTNET_ROOT|DEVELOPER_DIR|SSL_CERT_(FILE|DIR)|NODE_EXTRA_CA_CERTS|(HTTPS?|NO)_PROXY|(https?|no)_proxy)$/;

/** How git on this host signs in. The checkout gets these, and steps do not. */
const FOR_CHECKOUT = /^(SSH_AUTH_SOCK|GIT_(SSH|SSH_COMMAND|ASKPASS|SSL_CAINFO|CONFIG_\w+))$/;
const CHECKOUT_PREFIX = 'KILN_CHECKOUT_';

type Environment = Record<string, string | undefined>;

function select(env: Environment, nameFor: (name: string) => string | undefined): Record<string, string> {
  const entries = Object.entries(env).map(([name, value]) => [nameFor(name), value]);
  return Object.fromEntries(entries.filter(([name, value]) => name !== undefined && value !== undefined));
}

/** The environment for a runner on this host. `passed` names further variables for its steps. */
export function runnerEnvironment(host: Environment, passed: string[]): Record<string, string> {
  return {
    ...select(host, (name) => (FOR_STEPS.test(name) || passed.includes(name) ? name : undefined)),
    ...select(host, (name) => (FOR_CHECKOUT.test(name) ? CHECKOUT_PREFIX + name : undefined)),
  };
}

/** A runner's environment without what is meant for the runner alone. */
export function inheritedBySteps(runner: Environment): Record<string, string> {
  return select(runner, (name) => (name.startsWith('KILN_') ? undefined : name));
}

export function checkoutCredentials(runner: Environment): Record<string, string> {
  return select(runner, (name) => (name.startsWith(CHECKOUT_PREFIX) ? name.slice(CHECKOUT_PREFIX.length) : undefined));
}
