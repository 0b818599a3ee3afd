// The backup of what the URL does not hold: the visitor's own subjects and uploads. It is handed to
// the server when the connection returns, since the session may be gone. See ../recovery.py.

/** @type {Map<string, Json>} The uploads in use, by their fingerprints. */
const uploads = new Map();
/** @type {State} */
let own = {};
/** @type {string | null} The fingerprint of the visitor's own generating vector. */
let vector = null;
/** @type {Mount["setStateValue"] | null} */
let setStateValue = null;
let handIns = 0;
/** Whether Streamlit sends the uploads along with every action, until they are taken back. */
let areUploadsHandedIn = false;
/** @type {Element | null} */
let app = null;

const isConnected = () => app?.getAttribute("data-test-connection-state") === "CONNECTED";

/**
 * This is called when the connection is lost, so that the backup is part of the very first request
 * to the next session. It is called again when the connection returns. That starts a run, which
 * brings the page's buttons and downloads back to life before the visitor needs them.
 */
function handIn() {
  areUploadsHandedIn = uploads.size > 0;
  setStateValue?.("backup", { own, vector, uploads: [...uploads.values()], serial: ++handIns });
}

/**
 * @param {string} token
 * @param {string} fingerprint
 */
async function fetchUpload(token, fingerprint) {
  const options = { method: "POST", body: JSON.stringify({ token, fingerprint }) };
  const response = await fetch(new URL("../upload", import.meta.url), options);
  if (response.ok) uploads.set(fingerprint, await response.json());
}

/**
 * @param {Mount} instance
 * @param {Json} data
 */
export function mountBackup(instance, data) {
  ({ own, vector } = data);
  setStateValue = instance.setStateValue;
  for (const fingerprint of uploads.keys()) {
    if (!data.uploads.includes(fingerprint)) uploads.delete(fingerprint);
  }
  for (const fingerprint of data.uploads) {
    // If this fails, the next run tries again.
    if (!uploads.has(fingerprint)) fetchUpload(data.token, fingerprint).catch(() => {});
  }
  if (!app) {
    app = document.querySelector("[data-testid=stApp]");
    let wasConnected = true;
    const observer = new MutationObserver(() => {
      if (isConnected() !== wasConnected) handIn();
      wasConnected = isConnected();
    });
    if (app) observer.observe(app, { attributeFilter: ["data-test-connection-state"] });
  }
  if (areUploadsHandedIn && isConnected()) {
    areUploadsHandedIn = false;
    setStateValue("backup", null);
  }
}
