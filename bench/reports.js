export const REPORTS = {};
