/** The routes that show and set quotas. */
package dev.millrace.web.quota.routes;
