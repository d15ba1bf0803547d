BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('f4a9b2c7d1e6');
CREATE TABLE "assessments" (
	assessment_id VARCHAR(50) NOT NULL, 
	trace_id VARCHAR(50) NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	assessment_type VARCHAR(20) NOT NULL, 
	value TEXT NOT NULL, 
	error TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	source_type VARCHAR(50) NOT NULL, 
	source_id VARCHAR(250), 
	run_id VARCHAR(32), 
	span_id VARCHAR(50), 
	rationale TEXT, 
	overrides VARCHAR(50), 
	valid BOOLEAN NOT NULL, 
	assessment_metadata TEXT, 
	experiment_id INTEGER, 
	trace_timestamp_ms BIGINT, 
	aggregate_value FLOAT, 
	is_numeric_value BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT assessments_pk PRIMARY KEY (assessment_id), 
	CONSTRAINT fk_assessments_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE budget_policies (
	budget_policy_id VARCHAR(36) NOT NULL, 
	budget_unit VARCHAR(32) NOT NULL, 
	budget_amount FLOAT NOT NULL, 
	duration_unit VARCHAR(32) NOT NULL, 
	duration_value INTEGER NOT NULL, 
	target_scope VARCHAR(32) NOT NULL, 
	budget_action VARCHAR(32) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, target_value VARCHAR(255), 
	CONSTRAINT budget_policies_pk PRIMARY KEY (budget_policy_id)
);
CREATE TABLE "datasets" (
	dataset_uuid VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	digest VARCHAR(36) NOT NULL, 
	dataset_source_type VARCHAR(36) NOT NULL, 
	dataset_source TEXT NOT NULL, 
	dataset_schema TEXT, 
	dataset_profile TEXT, 
	CONSTRAINT dataset_pk PRIMARY KEY (experiment_id, name, digest), 
	CONSTRAINT fk_datasets_experiment_id_experiments FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_bindings (
	endpoint_id VARCHAR(36) NOT NULL, 
	resource_type VARCHAR(50) NOT NULL, 
	resource_id VARCHAR(255) NOT NULL, 
	created_at BIGINT NOT NULL, 
	created_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), display_name VARCHAR(255), 
	CONSTRAINT endpoint_bindings_pk PRIMARY KEY (endpoint_id, resource_type, resource_id), 
	CONSTRAINT fk_endpoint_bindings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_model_mappings (
	mapping_id VARCHAR(36) NOT NULL, 
	endpoint_id VARCHAR(36) NOT NULL, 
	model_definition_id VARCHAR(36) NOT NULL, 
	weight FLOAT NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, linkage_type VARCHAR(64) DEFAULT 'PRIMARY' NOT NULL, fallback_order INTEGER, 
	CONSTRAINT endpoint_model_mappings_pk PRIMARY KEY (mapping_id), 
	CONSTRAINT fk_endpoint_model_mappings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_endpoint_model_mappings_model_definition_id FOREIGN KEY(model_definition_id) REFERENCES model_definitions (model_definition_id)
);
CREATE TABLE endpoint_tags (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	endpoint_id VARCHAR(36) NOT NULL, 
	CONSTRAINT endpoint_tag_pk PRIMARY KEY ("key", endpoint_id), 
	CONSTRAINT fk_endpoint_tags_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE "endpoints" (
	endpoint_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	routing_strategy VARCHAR(64), 
	fallback_config_json TEXT, 
	experiment_id INTEGER, 
	usage_tracking BOOLEAN DEFAULT '0' NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT endpoints_pk PRIMARY KEY (endpoint_id), 
	CONSTRAINT fk_endpoints_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE SET NULL, 
	CONSTRAINT uq_endpoints_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE entity_associations (
	association_id VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, 
	created_time BIGINT, 
	CONSTRAINT entity_associations_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE "evaluation_dataset_records" (
	dataset_record_id VARCHAR(36) NOT NULL, 
	dataset_id VARCHAR(36) NOT NULL, 
	inputs JSON NOT NULL, 
	expectations JSON, 
	tags JSON, 
	source JSON, 
	source_id VARCHAR(36), 
	source_type VARCHAR(255), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	input_hash VARCHAR(64) NOT NULL, outputs JSON, 
	CONSTRAINT evaluation_dataset_records_pk PRIMARY KEY (dataset_record_id), 
	CONSTRAINT fk_evaluation_dataset_records_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE, 
	CONSTRAINT unique_dataset_input UNIQUE (dataset_id, input_hash)
);
CREATE TABLE evaluation_dataset_tags (
	dataset_id VARCHAR(36) NOT NULL, 
	"key" VARCHAR(255) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT evaluation_dataset_tags_pk PRIMARY KEY (dataset_id, "key"), 
	CONSTRAINT fk_evaluation_dataset_tags_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE
);
CREATE TABLE "evaluation_datasets" (
	dataset_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	schema TEXT, 
	profile TEXT, 
	digest VARCHAR(64), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT evaluation_datasets_pk PRIMARY KEY (dataset_id)
);
CREATE TABLE "experiment_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	experiment_id INTEGER NOT NULL, 
	CONSTRAINT experiment_tag_pk PRIMARY KEY ("key", experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',1);
CREATE TABLE "experiments" (
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	artifact_location VARCHAR(256), 
	lifecycle_stage VARCHAR(32), 
	creation_time BIGINT, 
	last_update_time BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT experiment_pk PRIMARY KEY (experiment_id), 
	CONSTRAINT experiments_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT uq_experiments_workspace_name UNIQUE (workspace, name)
);
INSERT INTO "experiments" VALUES(0,'Default','file://@PROJECT@/outputs/mlartifacts/0','active',1797876379359,1797876379359,'default');
INSERT INTO "experiments" VALUES(1,'hmapp','file://@PROJECT@/outputs/mlartifacts','active',1797876379442,1797876379442,'default');
CREATE TABLE guardrail_configs (
	endpoint_id VARCHAR(36) NOT NULL, 
	guardrail_id VARCHAR(36) NOT NULL, 
	execution_order INTEGER, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrail_configs_pk PRIMARY KEY (endpoint_id, guardrail_id), 
	CONSTRAINT fk_guardrail_configs_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_guardrail_configs_guardrail_id FOREIGN KEY(guardrail_id) REFERENCES guardrails (guardrail_id) ON DELETE CASCADE
);
CREATE TABLE guardrails (
	guardrail_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	stage VARCHAR(32) NOT NULL, 
	action VARCHAR(32) NOT NULL, 
	action_endpoint_id VARCHAR(36), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrails_pk PRIMARY KEY (guardrail_id), 
	CONSTRAINT fk_guardrails_scorer_version FOREIGN KEY(scorer_id, scorer_version) REFERENCES scorer_versions (scorer_id, scorer_version), 
	CONSTRAINT fk_guardrails_action_endpoint_id FOREIGN KEY(action_endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE SET NULL
);
CREATE TABLE input_tags (
	input_uuid VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	value VARCHAR(500) NOT NULL, 
	CONSTRAINT input_tags_pk PRIMARY KEY (input_uuid, name)
);
CREATE TABLE inputs (
	input_uuid VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, step BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT inputs_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE issue_categories (
	issue_id VARCHAR(36) NOT NULL, 
	category_hash VARCHAR(64) NOT NULL, 
	category TEXT NOT NULL, 
	CONSTRAINT issue_categories_pk PRIMARY KEY (issue_id, category_hash), 
	CONSTRAINT fk_issue_categories_issue_id FOREIGN KEY(issue_id) REFERENCES issues (issue_id) ON DELETE CASCADE
);
CREATE TABLE issues (
	issue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	description TEXT NOT NULL, 
	status VARCHAR(50) NOT NULL, 
	severity VARCHAR(50), 
	root_causes TEXT, 
	source_run_id VARCHAR(32), 
	categories TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	created_by VARCHAR(255), last_seen_timestamp BIGINT, last_updated_by VARCHAR(255), metadata TEXT, 
	CONSTRAINT issues_pk PRIMARY KEY (issue_id), 
	CONSTRAINT fk_issues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT fk_issues_source_run_id FOREIGN KEY(source_run_id) REFERENCES runs (run_uuid) ON DELETE SET NULL
);
CREATE TABLE job_locks (
	lock_key VARCHAR(255) NOT NULL, 
	job_id VARCHAR(36) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	CONSTRAINT job_locks_pk PRIMARY KEY (lock_key), 
	CONSTRAINT fk_job_locks_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE "jobs" (
	id VARCHAR(36) NOT NULL, 
	creation_time BIGINT NOT NULL, 
	job_name VARCHAR(500) NOT NULL, 
	params TEXT NOT NULL, 
	timeout FLOAT, 
	status INTEGER NOT NULL, 
	result TEXT, 
	retry_count INTEGER NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, status_details JSON, creator VARCHAR(255), executor_backend VARCHAR(255), lease_expires_at BIGINT, status_message TEXT, progress JSON, progress_updated_at BIGINT, token_hash VARCHAR(64), scoped_permissions JSON, next_attempt_at BIGINT, 
	CONSTRAINT jobs_pk PRIMARY KEY (id)
);
CREATE TABLE label_schemas (
	schema_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	type VARCHAR(16) NOT NULL, 
	instruction TEXT, 
	enable_comment BOOLEAN DEFAULT '0' NOT NULL, 
	input_type VARCHAR(32) NOT NULL, 
	input_config TEXT NOT NULL, 
	created_by VARCHAR(255), 
	created_time BIGINT NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	is_default BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT label_schemas_pk PRIMARY KEY (schema_id), 
	CONSTRAINT fk_label_schemas_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_label_schemas_exp_name UNIQUE (experiment_id, name)
);
CREATE TABLE "latest_metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT, 
	step BIGINT NOT NULL, 
	is_nan BOOLEAN NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT latest_metric_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "latest_metrics" VALUES('throughput',0.5,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('solved',1.0,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('agents',3.0,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('solve_seconds',0.0191492319995632,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('compile_seconds',7.7586967000115691917e-02,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('peak_memory_mb',341.03515625,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('tasks_finished',10.0,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('slowest_step_seconds',4.3552709998948557768e-03,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('preparation_seconds',1.00874759996258944738e-02,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('steps_taken',20.0,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('late_steps',0.0,1797876379951,0,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('throughput_over_time',0.0,1797876379951,20,0,'89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "latest_metrics" VALUES('throughput',0.5,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('solved',1.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('agents',3.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('solve_seconds',9.26395399997090862598e-02,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('compile_seconds',2.5261443000090366695e-02,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('peak_memory_mb',343.453125,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('tasks_finished',10.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('slowest_step_seconds',6.45194499975332291796e-03,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('preparation_seconds',6.75576459998410427942e-02,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('steps_taken',20.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('late_steps',0.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('window',8.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('chains',758.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('expanded_states',9056.0,1797876380523,0,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('throughput_over_time',0.0,1797876380523,20,0,'a882a60b3726468db328f4a730770823');
INSERT INTO "latest_metrics" VALUES('throughput',0.5,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('solved',1.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('agents',3.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('solve_seconds',6.4340829999309789855e-03,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('compile_seconds',0.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('peak_memory_mb',344.453125,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('tasks_finished',10.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('slowest_step_seconds',1.12734000140335410833e-04,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('preparation_seconds',4.01261100023475592024e-03,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('steps_taken',20.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('late_steps',0.0,1797876380870,0,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('throughput_over_time',2.0,1797876380870,20,0,'ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "latest_metrics" VALUES('jobs',3.0,1797876382315,0,0,'65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "latest_metrics" VALUES('jobs_solved',3.0,1797876382315,0,0,'65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "latest_metrics" VALUES('throughput',3.33333333333333314829e-01,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('solved',1.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('agents',2.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('solve_seconds',5.3966440299973328365e-01,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('compile_seconds',7.94827610006905160844e-02,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('peak_memory_mb',353.8515625,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('tasks_finished',4.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('slowest_step_seconds',5.33191100021213060244e-03,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('preparation_seconds',5.19940424999731476418e-01,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('steps_taken',12.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('late_steps',0.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('window',8.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('chains',567.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('expanded_states',6487.0,1797876387163,0,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('throughput_over_time',0.0,1797876387163,12,0,'82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "latest_metrics" VALUES('cost_per_agent',4.66666666666666696272e+00,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('cost_over_lower_bound',1.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('proven_gap',0.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('solved',1.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('agents',3.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('soc',14.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('soc_lower_bound',14.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('proven_lower_bound',14.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('makespan',5.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('moves',14.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('solve_seconds',1.05765100001917744521e-02,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('first_plan_seconds',1.05765100001917744521e-02,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('compile_seconds',8.83660889994644094258e-02,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('peak_memory_mb',339.25,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('expanded_nodes',0.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('expanded_states',14.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('bypasses',0.0,1797876391557,0,0,'0cb686cc33214010abb15a463c6510cb');
INSERT INTO "latest_metrics" VALUES('soc_over_time',14.0,1797876391557,11,0,'0cb686cc33214010abb15a463c6510cb');
CREATE TABLE logged_model_metrics (
	model_id VARCHAR(36) NOT NULL, 
	metric_name VARCHAR(500) NOT NULL, 
	metric_timestamp_ms BIGINT NOT NULL, 
	metric_step BIGINT NOT NULL, 
	metric_value FLOAT, 
	experiment_id INTEGER NOT NULL, 
	run_id VARCHAR(32) NOT NULL, 
	dataset_uuid VARCHAR(36), 
	dataset_name VARCHAR(500), 
	dataset_digest VARCHAR(36), 
	CONSTRAINT logged_model_metrics_pk PRIMARY KEY (model_id, metric_name, metric_timestamp_ms, metric_step, run_id), 
	CONSTRAINT fk_logged_model_metrics_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_metrics_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE, 
	CONSTRAINT fk_logged_model_metrics_run_id FOREIGN KEY(run_id) REFERENCES runs (run_uuid) ON DELETE CASCADE
);
CREATE TABLE logged_model_params (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	param_key VARCHAR(255) NOT NULL, 
	param_value TEXT NOT NULL, 
	CONSTRAINT logged_model_params_pk PRIMARY KEY (model_id, param_key), 
	CONSTRAINT fk_logged_model_params_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_params_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_model_tags (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	tag_key VARCHAR(255) NOT NULL, 
	tag_value TEXT NOT NULL, 
	CONSTRAINT logged_model_tags_pk PRIMARY KEY (model_id, tag_key), 
	CONSTRAINT fk_logged_model_tags_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_tags_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_models (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	artifact_location VARCHAR(1000) NOT NULL, 
	creation_timestamp_ms BIGINT NOT NULL, 
	last_updated_timestamp_ms BIGINT NOT NULL, 
	status INTEGER NOT NULL, 
	lifecycle_stage VARCHAR(32), 
	model_type VARCHAR(500), 
	source_run_id VARCHAR(32), 
	status_message VARCHAR(1000), 
	CONSTRAINT logged_models_pk PRIMARY KEY (model_id), 
	CONSTRAINT logged_models_lifecycle_stage_check CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT fk_logged_models_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE mcp_access_endpoints (
	id VARCHAR(36) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	server_name VARCHAR(256) NOT NULL, 
	server_version VARCHAR(128), 
	server_alias VARCHAR(256), 
	url VARCHAR(2048) NOT NULL, 
	transport_type VARCHAR(32) DEFAULT 'streamable-http' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_access_endpoints_pk PRIMARY KEY (id), 
	CONSTRAINT mcp_access_endpoints_server_fkey FOREIGN KEY(workspace, server_name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	CONSTRAINT mcp_server_aliases_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT mcp_server_aliases_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_tags_pk PRIMARY KEY (workspace, name, "key"), 
	CONSTRAINT mcp_server_tags_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_version_tags_pk PRIMARY KEY (workspace, name, version, "key"), 
	CONSTRAINT mcp_server_version_tags_version_fkey FOREIGN KEY(workspace, name, version) REFERENCES mcp_server_versions (workspace, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	version_major INTEGER NOT NULL, 
	version_minor INTEGER NOT NULL, 
	version_patch INTEGER NOT NULL, 
	version_prerelease_sort_key VARCHAR(512) NOT NULL, 
	server_json JSON NOT NULL, 
	status VARCHAR(20) DEFAULT 'draft' NOT NULL, 
	tools JSON, 
	source VARCHAR(512), 
	connect_options JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_server_versions_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT mcp_server_versions_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_servers (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	display_name VARCHAR(256), 
	description TEXT, 
	icons JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_servers_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE "metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	step BIGINT DEFAULT '0' NOT NULL, 
	is_nan BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT metric_pk PRIMARY KEY ("key", timestamp, step, run_uuid, value, is_nan), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "metrics" VALUES('throughput',0.5,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('solved',1.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('agents',3.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('solve_seconds',0.0191492319995632,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('compile_seconds',7.7586967000115691917e-02,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('peak_memory_mb',341.03515625,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('tasks_finished',10.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('slowest_step_seconds',4.3552709998948557768e-03,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('preparation_seconds',1.00874759996258944738e-02,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('steps_taken',20.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('late_steps',0.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',0,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379933,'89d2e423503c45439a205b6ffbe7bd23',1,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379934,'89d2e423503c45439a205b6ffbe7bd23',2,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379935,'89d2e423503c45439a205b6ffbe7bd23',3,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379936,'89d2e423503c45439a205b6ffbe7bd23',4,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379937,'89d2e423503c45439a205b6ffbe7bd23',5,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379938,'89d2e423503c45439a205b6ffbe7bd23',6,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379939,'89d2e423503c45439a205b6ffbe7bd23',7,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379940,'89d2e423503c45439a205b6ffbe7bd23',8,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379941,'89d2e423503c45439a205b6ffbe7bd23',9,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379942,'89d2e423503c45439a205b6ffbe7bd23',10,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379943,'89d2e423503c45439a205b6ffbe7bd23',11,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379944,'89d2e423503c45439a205b6ffbe7bd23',12,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379945,'89d2e423503c45439a205b6ffbe7bd23',13,0);
INSERT INTO "metrics" VALUES('throughput_over_time',2.0,1797876379946,'89d2e423503c45439a205b6ffbe7bd23',14,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379947,'89d2e423503c45439a205b6ffbe7bd23',15,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379948,'89d2e423503c45439a205b6ffbe7bd23',16,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379949,'89d2e423503c45439a205b6ffbe7bd23',17,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379950,'89d2e423503c45439a205b6ffbe7bd23',18,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',19,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876379951,'89d2e423503c45439a205b6ffbe7bd23',20,0);
INSERT INTO "metrics" VALUES('throughput',0.5,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('solved',1.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('agents',3.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('solve_seconds',9.26395399997090862598e-02,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('compile_seconds',2.5261443000090366695e-02,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('peak_memory_mb',343.453125,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('tasks_finished',10.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('slowest_step_seconds',6.45194499975332291796e-03,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('preparation_seconds',6.75576459998410427942e-02,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('steps_taken',20.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('late_steps',0.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('window',8.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('chains',758.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('expanded_states',9056.0,1797876380523,'a882a60b3726468db328f4a730770823',0,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380435,'a882a60b3726468db328f4a730770823',1,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380440,'a882a60b3726468db328f4a730770823',2,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380445,'a882a60b3726468db328f4a730770823',3,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380449,'a882a60b3726468db328f4a730770823',4,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380454,'a882a60b3726468db328f4a730770823',5,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380459,'a882a60b3726468db328f4a730770823',6,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380463,'a882a60b3726468db328f4a730770823',7,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380468,'a882a60b3726468db328f4a730770823',8,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380473,'a882a60b3726468db328f4a730770823',9,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380477,'a882a60b3726468db328f4a730770823',10,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380482,'a882a60b3726468db328f4a730770823',11,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380486,'a882a60b3726468db328f4a730770823',12,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380491,'a882a60b3726468db328f4a730770823',13,0);
INSERT INTO "metrics" VALUES('throughput_over_time',2.0,1797876380496,'a882a60b3726468db328f4a730770823',14,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380500,'a882a60b3726468db328f4a730770823',15,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380505,'a882a60b3726468db328f4a730770823',16,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380510,'a882a60b3726468db328f4a730770823',17,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380514,'a882a60b3726468db328f4a730770823',18,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380519,'a882a60b3726468db328f4a730770823',19,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380523,'a882a60b3726468db328f4a730770823',20,0);
INSERT INTO "metrics" VALUES('throughput',0.5,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('solved',1.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('agents',3.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('solve_seconds',6.4340829999309789855e-03,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('compile_seconds',0.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('peak_memory_mb',344.453125,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('tasks_finished',10.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('slowest_step_seconds',1.12734000140335410833e-04,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('preparation_seconds',4.01261100023475592024e-03,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('steps_taken',20.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('late_steps',0.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',0,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380864,'ed3991fe247f49bf98f1deba38a887f8',1,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380865,'ed3991fe247f49bf98f1deba38a887f8',2,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380865,'ed3991fe247f49bf98f1deba38a887f8',3,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380865,'ed3991fe247f49bf98f1deba38a887f8',4,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380866,'ed3991fe247f49bf98f1deba38a887f8',5,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380866,'ed3991fe247f49bf98f1deba38a887f8',6,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380866,'ed3991fe247f49bf98f1deba38a887f8',7,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380867,'ed3991fe247f49bf98f1deba38a887f8',8,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380867,'ed3991fe247f49bf98f1deba38a887f8',9,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380867,'ed3991fe247f49bf98f1deba38a887f8',10,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380868,'ed3991fe247f49bf98f1deba38a887f8',11,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380868,'ed3991fe247f49bf98f1deba38a887f8',12,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380868,'ed3991fe247f49bf98f1deba38a887f8',13,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380869,'ed3991fe247f49bf98f1deba38a887f8',14,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876380869,'ed3991fe247f49bf98f1deba38a887f8',15,0);
INSERT INTO "metrics" VALUES('throughput_over_time',2.0,1797876380869,'ed3991fe247f49bf98f1deba38a887f8',16,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',17,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',18,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',19,0);
INSERT INTO "metrics" VALUES('throughput_over_time',2.0,1797876380870,'ed3991fe247f49bf98f1deba38a887f8',20,0);
INSERT INTO "metrics" VALUES('jobs',3.0,1797876382315,'65ddd1d95c7547d288e286e9d3c38a3b',0,0);
INSERT INTO "metrics" VALUES('jobs_solved',3.0,1797876382315,'65ddd1d95c7547d288e286e9d3c38a3b',0,0);
INSERT INTO "metrics" VALUES('throughput',3.33333333333333314829e-01,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('solved',1.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('agents',2.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('solve_seconds',5.3966440299973328365e-01,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('compile_seconds',7.94827610006905160844e-02,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('peak_memory_mb',353.8515625,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('tasks_finished',4.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('slowest_step_seconds',5.33191100021213060244e-03,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('preparation_seconds',5.19940424999731476418e-01,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('steps_taken',12.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('late_steps',0.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('window',8.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('chains',567.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('expanded_states',6487.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',0,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876386669,'82acad5c4207492db2e5fe8dcaaae250',1,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876386714,'82acad5c4207492db2e5fe8dcaaae250',2,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876386759,'82acad5c4207492db2e5fe8dcaaae250',3,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876386804,'82acad5c4207492db2e5fe8dcaaae250',4,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876386849,'82acad5c4207492db2e5fe8dcaaae250',5,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876386894,'82acad5c4207492db2e5fe8dcaaae250',6,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876386939,'82acad5c4207492db2e5fe8dcaaae250',7,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876386984,'82acad5c4207492db2e5fe8dcaaae250',8,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876387029,'82acad5c4207492db2e5fe8dcaaae250',9,0);
INSERT INTO "metrics" VALUES('throughput_over_time',1.0,1797876387074,'82acad5c4207492db2e5fe8dcaaae250',10,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876387119,'82acad5c4207492db2e5fe8dcaaae250',11,0);
INSERT INTO "metrics" VALUES('throughput_over_time',0.0,1797876387163,'82acad5c4207492db2e5fe8dcaaae250',12,0);
INSERT INTO "metrics" VALUES('cost_per_agent',4.66666666666666696272e+00,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('cost_over_lower_bound',1.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('proven_gap',0.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('solved',1.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('agents',3.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('soc',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('soc_lower_bound',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('proven_lower_bound',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('makespan',5.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('moves',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('solve_seconds',1.05765100001917744521e-02,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('first_plan_seconds',1.05765100001917744521e-02,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('compile_seconds',8.83660889994644094258e-02,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('peak_memory_mb',339.25,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('expanded_nodes',0.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('expanded_states',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('bypasses',0.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',0,0);
INSERT INTO "metrics" VALUES('soc_over_time',14.0,1797876391557,'0cb686cc33214010abb15a463c6510cb',11,0);
CREATE TABLE "model_definitions" (
	model_definition_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	secret_id VARCHAR(36), 
	provider VARCHAR(64) NOT NULL, 
	model_name VARCHAR(256) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_definitions_pk PRIMARY KEY (model_definition_id), 
	CONSTRAINT fk_model_definitions_secret_id FOREIGN KEY(secret_id) REFERENCES secrets (secret_id) ON DELETE SET NULL, 
	CONSTRAINT uq_model_definitions_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE "model_version_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_tag_pk PRIMARY KEY (workspace, "key", name, version), 
	CONSTRAINT fk_model_version_tags_model_versions FOREIGN KEY(workspace, name, version) REFERENCES model_versions (workspace, name, version) ON UPDATE CASCADE
);
CREATE TABLE "model_versions" (
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	user_id VARCHAR(256), 
	current_stage VARCHAR(20), 
	source VARCHAR(500), 
	run_id VARCHAR(32), 
	status VARCHAR(20), 
	status_message VARCHAR(500), 
	run_link VARCHAR(500), 
	storage_location VARCHAR(500), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT fk_model_versions_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE online_scoring_configs (
	online_scoring_config_id VARCHAR(36) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	sample_rate FLOAT NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	filter_string TEXT, 
	CONSTRAINT online_scoring_config_pk PRIMARY KEY (online_scoring_config_id), 
	CONSTRAINT fk_online_scoring_configs_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE, 
	CONSTRAINT fk_online_scoring_configs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
CREATE TABLE "params" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000) NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT param_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "params" VALUES('problem','lifelong','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('map','file','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('map.path','''hall.map''','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('agents','3','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('steps','20','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('step_work','500','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('replay','False','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('solver','pibt,hmapp_plus,cautious','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "params" VALUES('problem','lifelong','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('solver','pibt','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('high_level','random_shortest','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('recovery','restart','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('regional','ecbs','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('partitioner','merged','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('map','file','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('map.path','hall.map','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('scenario','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('agents','3','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('at_goal','stay','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('seed','0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('partition','auto','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('regional.node_limit','2000','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('regional.warm_start','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('capacity','1.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('w','1.2','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('objective','soc','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('time_limit','120.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('refine','0.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('threads','1','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('steps','20','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('step_time','0.1','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('step_work','500','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('motion','free','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('tasks.file','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('tasks.stops','1','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('tasks.reveal','2','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('tasks.pool','1.5','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('assignment','none','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('pictures','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('replay','False','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.bypass','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.target_reasoning','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.conflict_priorities','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.rectangle_reasoning','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.corridor_reasoning','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.dependency_heuristic','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.independence_detection','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.joint_search','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.explicit_estimation','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.flex','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.restarts','True','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('search.memory_gb','4.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('peers.eecbs','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('peers.lns2','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('peers.lacam3','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('peers.lg_lacam','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('peers.cbsh2_rtc','None','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('tune_for','soc','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "params" VALUES('problem','lifelong','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver','hmapp_plus','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level','congestion','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('recovery','local','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('regional','ecbs','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('partitioner','merged','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('map','file','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('map.path','hall.map','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('scenario','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('agents','3','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('at_goal','stay','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('seed','0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver.hierarchy.patience','2','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver.hierarchy.loosen','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver.complete_search','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver.guidance','both','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('solver.effort','150','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('partition','auto','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.passes','2','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.opposing','3.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.crowding','0.2','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.region_load','1.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.parked','10.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('high_level.toll','8','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('regional.node_limit','2000','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('regional.warm_start','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('recovery.stall_limit','150','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('recovery.rounds','6','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('capacity','1.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('w','1.2','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('objective','soc','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('time_limit','120.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('refine','0.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('threads','1','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('steps','20','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('step_time','0.1','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('step_work','500','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('motion','free','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('tasks.file','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('tasks.stops','1','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('tasks.reveal','2','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('tasks.pool','1.5','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('assignment','none','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('pictures','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('replay','False','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.bypass','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.target_reasoning','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.conflict_priorities','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.rectangle_reasoning','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.corridor_reasoning','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.dependency_heuristic','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.independence_detection','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.joint_search','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.explicit_estimation','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.flex','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.restarts','True','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('search.memory_gb','4.0','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('peers.eecbs','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('peers.lns2','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('peers.lacam3','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('peers.lg_lacam','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('peers.cbsh2_rtc','None','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('tune_for','soc','a882a60b3726468db328f4a730770823');
INSERT INTO "params" VALUES('problem','lifelong','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('solver','cautious','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('high_level','random_shortest','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('recovery','restart','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('regional','ecbs','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('partitioner','merged','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('map','file','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('map.path','hall.map','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('scenario','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('agents','3','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('at_goal','stay','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('seed','0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('solver.reach','50','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('partition','auto','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('regional.node_limit','2000','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('regional.warm_start','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('capacity','1.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('w','1.2','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('objective','soc','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('time_limit','120.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('refine','0.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('threads','1','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('steps','20','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('step_time','0.1','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('step_work','500','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('motion','free','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('tasks.file','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('tasks.stops','1','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('tasks.reveal','2','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('tasks.pool','1.5','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('assignment','none','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('pictures','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('replay','False','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.bypass','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.target_reasoning','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.conflict_priorities','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.rectangle_reasoning','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.corridor_reasoning','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.dependency_heuristic','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.independence_detection','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.joint_search','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.explicit_estimation','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.flex','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.restarts','True','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('search.memory_gb','4.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('peers.eecbs','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('peers.lns2','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('peers.lacam3','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('peers.lg_lacam','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('peers.cbsh2_rtc','None','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('tune_for','soc','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "params" VALUES('problem','lifelong','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver','hmapp_plus','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level','congestion','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('recovery','local','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('regional','ecbs','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('partitioner','merged','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('map','file','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('map.path','league/problem.json','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('scenario','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('agents','2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('at_goal','stay','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('seed','0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver.hierarchy.patience','2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver.hierarchy.loosen','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver.complete_search','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver.guidance','both','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver.effort','150','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('partition','auto','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.passes','2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.opposing','3.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.crowding','0.2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.region_load','1.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.parked','10.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('high_level.toll','8','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('regional.node_limit','2000','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('regional.warm_start','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('recovery.stall_limit','150','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('recovery.rounds','6','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('capacity','1.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('w','1.2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('objective','soc','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('time_limit','120.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('refine','0.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('threads','1','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('steps','12','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('step_time','0.1','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('step_work','500','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('motion','turning','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('tasks.file','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('tasks.stops','1','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('tasks.reveal','2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('tasks.pool','1.5','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('assignment','matching','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('pictures','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('replay','False','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.bypass','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.target_reasoning','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.conflict_priorities','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.rectangle_reasoning','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.corridor_reasoning','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.dependency_heuristic','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.independence_detection','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.joint_search','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.explicit_estimation','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.flex','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.restarts','True','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('search.memory_gb','4.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('peers.eecbs','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('peers.lns2','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('peers.lacam3','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('peers.lg_lacam','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('peers.cbsh2_rtc','None','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('tune_for','soc','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "params" VALUES('solver','cbs','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('high_level','random_shortest','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('recovery','restart','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('regional','ecbs','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('partitioner','merged','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('map','file','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('problem','one_shot','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('map.path','depot.yaml','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('scenario','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('agents','3','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('at_goal','stay','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('seed','0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('solver.w','1','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('partition','auto','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('regional.node_limit','2000','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('regional.warm_start','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('capacity','1.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('w','1.2','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('objective','soc','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('time_limit','120.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('refine','0.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('threads','1','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('pictures','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('replay','False','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.bypass','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.target_reasoning','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.conflict_priorities','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.rectangle_reasoning','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.corridor_reasoning','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.dependency_heuristic','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.independence_detection','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.joint_search','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.explicit_estimation','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.flex','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.restarts','True','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('search.memory_gb','4.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('peers.eecbs','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('peers.lns2','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('peers.lacam3','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('peers.lg_lacam','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('peers.cbsh2_rtc','None','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "params" VALUES('tune_for','soc','0cb686cc33214010abb15a463c6510cb');
CREATE TABLE "registered_model_aliases" (
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_alias_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT fk_registered_model_aliases_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "registered_model_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_tag_pk PRIMARY KEY (workspace, "key", name), 
	CONSTRAINT fk_registered_model_tags_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE "registered_models" (
	name VARCHAR(256) NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE review_queue_items (
	queue_id VARCHAR(36) NOT NULL, 
	item_type VARCHAR(16) NOT NULL, 
	item_id VARCHAR(50) NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	completed_by VARCHAR(250), 
	completed_time_ms BIGINT, 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	CONSTRAINT review_queue_items_pk PRIMARY KEY (queue_id, item_id), 
	CONSTRAINT fk_review_queue_items_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_label_schemas (
	queue_id VARCHAR(36) NOT NULL, 
	schema_id VARCHAR(36) NOT NULL, 
	CONSTRAINT review_queue_label_schemas_pk PRIMARY KEY (queue_id, schema_id), 
	CONSTRAINT fk_review_queue_label_schemas_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_users (
	queue_id VARCHAR(36) NOT NULL, 
	user_id VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queue_users_pk PRIMARY KEY (queue_id, user_id), 
	CONSTRAINT fk_review_queue_users_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queues (
	queue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	queue_type VARCHAR(16) NOT NULL, 
	created_by VARCHAR(255), 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	name_key VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queues_pk PRIMARY KEY (queue_id), 
	CONSTRAINT fk_review_queues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_review_queues_experiment_name_key UNIQUE (experiment_id, name_key)
);
CREATE TABLE "runs" (
	run_uuid VARCHAR(32) NOT NULL, 
	name VARCHAR(250), 
	source_type VARCHAR(20), 
	source_name VARCHAR(500), 
	entry_point_name VARCHAR(50), 
	user_id VARCHAR(256), 
	status VARCHAR(9), 
	start_time BIGINT, 
	end_time BIGINT, 
	source_version VARCHAR(50), 
	lifecycle_stage VARCHAR(20), 
	artifact_uri VARCHAR(200), 
	experiment_id INTEGER, deleted_time BIGINT, 
	CONSTRAINT run_pk PRIMARY KEY (run_uuid), 
	CONSTRAINT runs_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT source_type CHECK (source_type IN ('NOTEBOOK', 'JOB', 'LOCAL', 'UNKNOWN', 'PROJECT')), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CHECK (status IN ('SCHEDULED', 'FAILED', 'FINISHED', 'RUNNING', 'KILLED'))
);
INSERT INTO "runs" VALUES('65ddd1d95c7547d288e286e9d3c38a3b','problem=lifelong map=file map.path=''hall.map'' agents=3 steps=20 step_work=500 replay=false solver=pibt,hmapp_plus,cautious','UNKNOWN','','','unknown','FINISHED',1797876374480,1797876382335,'','active','file://@PROJECT@/outputs/mlartifacts/65ddd1d95c7547d288e286e9d3c38a3b/artifacts',1,NULL);
INSERT INTO "runs" VALUES('89d2e423503c45439a205b6ffbe7bd23','solver=pibt','UNKNOWN','','','unknown','FINISHED',1797876379781,1797876379951,'','active','file://@PROJECT@/outputs/mlartifacts/89d2e423503c45439a205b6ffbe7bd23/artifacts',1,NULL);
INSERT INTO "runs" VALUES('a882a60b3726468db328f4a730770823','solver=hmapp_plus','UNKNOWN','','','unknown','FINISHED',1797876380363,1797876380523,'','active','file://@PROJECT@/outputs/mlartifacts/a882a60b3726468db328f4a730770823/artifacts',1,NULL);
INSERT INTO "runs" VALUES('ed3991fe247f49bf98f1deba38a887f8','solver=cautious','UNKNOWN','','','unknown','FINISHED',1797876380833,1797876380870,'','active','file://@PROJECT@/outputs/mlartifacts/ed3991fe247f49bf98f1deba38a887f8/artifacts',1,NULL);
INSERT INTO "runs" VALUES('82acad5c4207492db2e5fe8dcaaae250','solver=hmapp_plus map=file problem=lifelong map.path=league/problem.json steps=12 step_work=500 replay=False','UNKNOWN','','','unknown','FINISHED',1797876383803,1797876387163,'','active','file://@PROJECT@/outputs/mlartifacts/82acad5c4207492db2e5fe8dcaaae250/artifacts',1,NULL);
INSERT INTO "runs" VALUES('0cb686cc33214010abb15a463c6510cb','solver=cbs map=file map.path=depot.yaml replay=False','UNKNOWN','','','unknown','FINISHED',1797876388747,1797876391557,'','active','file://@PROJECT@/outputs/mlartifacts/0cb686cc33214010abb15a463c6510cb/artifacts',1,NULL);
CREATE TABLE scheduler_leases (
	lease_key VARCHAR(255) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	ttl_seconds INTEGER NOT NULL, 
	CONSTRAINT scheduler_leases_pk PRIMARY KEY (lease_key)
);
CREATE TABLE scorer_versions (
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	serialized_scorer TEXT NOT NULL, 
	creation_time BIGINT, 
	CONSTRAINT scorer_version_pk PRIMARY KEY (scorer_id, scorer_version), 
	CONSTRAINT fk_scorer_versions_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE
);
CREATE TABLE scorers (
	experiment_id INTEGER NOT NULL, 
	scorer_name VARCHAR(256) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	CONSTRAINT scorer_pk PRIMARY KEY (scorer_id), 
	CONSTRAINT fk_scorers_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE "secrets" (
	secret_id VARCHAR(36) NOT NULL, 
	secret_name VARCHAR(255) NOT NULL, 
	encrypted_value BLOB NOT NULL, 
	wrapped_dek BLOB NOT NULL, 
	kek_version INTEGER NOT NULL, 
	masked_value VARCHAR(500) NOT NULL, 
	provider VARCHAR(64), 
	auth_config TEXT, 
	description TEXT, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT secrets_pk PRIMARY KEY (secret_id), 
	CONSTRAINT uq_secrets_workspace_secret_name UNIQUE (workspace, secret_name)
);
CREATE TABLE skill_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	CONSTRAINT skill_aliases_pk PRIMARY KEY (workspace, organization, name, alias), 
	CONSTRAINT skill_aliases_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_tags_pk PRIMARY KEY (workspace, organization, name, "key"), 
	CONSTRAINT skill_tags_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_version_tags_pk PRIMARY KEY (workspace, organization, name, version, "key"), 
	CONSTRAINT skill_version_tags_version_fkey FOREIGN KEY(workspace, organization, name, version) REFERENCES skill_versions (workspace, organization, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	source_type VARCHAR(20), 
	source VARCHAR(2048), 
	ref VARCHAR(2048), 
	subpath VARCHAR(2048), 
	digest VARCHAR(64), 
	status VARCHAR(20) DEFAULT 'active' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skill_versions_pk PRIMARY KEY (workspace, organization, name, version), 
	CONSTRAINT skill_versions_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skills (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	description TEXT, 
	icons JSON, 
	search_text TEXT, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skills_pk PRIMARY KEY (workspace, organization, name)
);
CREATE TABLE span_metrics (
	trace_id VARCHAR(50) NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT span_metrics_pk PRIMARY KEY (trace_id, span_id, "key"), 
	CONSTRAINT fk_span_metrics_span FOREIGN KEY(trace_id, span_id) REFERENCES spans (trace_id, span_id) ON DELETE CASCADE
);
CREATE TABLE "spans" (
	trace_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	parent_span_id VARCHAR(50), 
	name TEXT, 
	type VARCHAR(500), 
	status VARCHAR(50) NOT NULL, 
	start_time_unix_nano BIGINT NOT NULL, 
	end_time_unix_nano BIGINT, 
	duration_ns BIGINT GENERATED ALWAYS AS (end_time_unix_nano - start_time_unix_nano) STORED, 
	content TEXT NOT NULL, 
	input_cost FLOAT, 
	output_cost FLOAT, 
	total_cost FLOAT, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	CONSTRAINT spans_pk PRIMARY KEY (trace_id, span_id), 
	CONSTRAINT fk_spans_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_spans_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE sql_assessment_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_assessment_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_span_cost_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_span_cost_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_metric_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	trace_status VARCHAR(50), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	p50_value FLOAT, 
	p90_value FLOAT, 
	p99_value FLOAT, 
	CONSTRAINT sql_trace_metric_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_rollup_rebuild_queue (
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	rollup_family VARCHAR(50) NOT NULL, 
	CONSTRAINT sql_trace_rollup_rebuild_queue_pk PRIMARY KEY (experiment_id, rollup_day, rollup_family)
);
CREATE TABLE "tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT tag_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.python','3.11.7','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.numba','0.68.1','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('kind','sweep','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('hmapp.id','39cc24a4bb0d46d491207929f2755d8d','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('mlflow.runName','problem=lifelong map=file map.path=''hall.map'' agents=3 steps=20 step_work=500 replay=false solver=pibt,hmapp_plus,cautious','65ddd1d95c7547d288e286e9d3c38a3b');
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.python','3.11.7','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.numba','0.68.1','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('kind','job','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('status','solved','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('map_name','hall','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('folder','@PROJECT@/outputs/sweep/0','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('mlflow.parentRunId','65ddd1d95c7547d288e286e9d3c38a3b','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('hmapp.id','995623ecaf2640c590f561ba41d0a054','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('mlflow.runName','solver=pibt','89d2e423503c45439a205b6ffbe7bd23');
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.python','3.11.7','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.numba','0.68.1','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('kind','job','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('status','solved','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('map_name','hall','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('folder','@PROJECT@/outputs/sweep/1','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('mlflow.parentRunId','65ddd1d95c7547d288e286e9d3c38a3b','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('hmapp.id','282af53867644ae68d0a9d473cb7e51c','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('mlflow.runName','solver=hmapp_plus','a882a60b3726468db328f4a730770823');
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.python','3.11.7','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.numba','0.68.1','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('kind','job','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('status','solved','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('map_name','hall','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('folder','@PROJECT@/outputs/sweep/2','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('mlflow.parentRunId','65ddd1d95c7547d288e286e9d3c38a3b','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('hmapp.id','0bfb20efab264aa9a862bff89c0f4819','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('mlflow.runName','solver=cautious','ed3991fe247f49bf98f1deba38a887f8');
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.python','3.11.7','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.numba','0.68.1','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('assignment_distances','congested','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('kind','job','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('status','solved','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('map_name','problem','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('folder','@PROJECT@/outputs/league','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('hmapp.id','527e3f71f98a47ada874bf2ac5800e10','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('mlflow.runName','solver=hmapp_plus map=file problem=lifelong map.path=league/problem.json steps=12 step_work=500 replay=False','82acad5c4207492db2e5fe8dcaaae250');
INSERT INTO "tags" VALUES('mlflow.source.name','hmapp','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.hmapp','0.3.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.python','3.11.7','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.numba','0.68.1','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.llvmlite','0.50.0','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.omegaconf','2.3.1','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.platform','Linux x86_64, 2 cores','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('version.commit','4d4db4c2ee4086904aff0e02a49b923bbfe3f842','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('kind','job','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('status','solved','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('map_name','depot','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('folder','@PROJECT@/outputs/graph','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('hmapp.id','86190a95eae647f5bebce4cbe4c04404','0cb686cc33214010abb15a463c6510cb');
INSERT INTO "tags" VALUES('mlflow.runName','solver=cbs map=file map.path=depot.yaml replay=False','0cb686cc33214010abb15a463c6510cb');
CREATE TABLE "trace_info" (
	request_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	timestamp_ms BIGINT NOT NULL, 
	execution_time_ms BIGINT, 
	status VARCHAR(50) NOT NULL, 
	client_request_id VARCHAR(50), 
	request_preview VARCHAR(1000), 
	response_preview VARCHAR(1000), 
	db_payload_generation INTEGER DEFAULT '0' NOT NULL, trace_name VARCHAR(4096), session_id VARCHAR(250), input_tokens BIGINT, output_tokens BIGINT, total_tokens BIGINT, cache_read_input_tokens BIGINT, cache_creation_input_tokens BIGINT, cache_creation_input_tokens_above_1hr BIGINT, input_cost FLOAT, output_cost FLOAT, total_cost FLOAT, 
	CONSTRAINT trace_info_pk PRIMARY KEY (request_id), 
	CONSTRAINT fk_trace_info_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE trace_metrics (
	request_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT trace_metrics_pk PRIMARY KEY (request_id, "key"), 
	CONSTRAINT fk_trace_metrics_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_request_metadata" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_request_metadata_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_request_metadata_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_tag_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_tags_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE webhook_events (
	webhook_id VARCHAR(256) NOT NULL, 
	entity VARCHAR(50) NOT NULL, 
	action VARCHAR(50) NOT NULL, 
	CONSTRAINT webhook_event_pk PRIMARY KEY (webhook_id, entity, action), 
	FOREIGN KEY(webhook_id) REFERENCES webhooks (webhook_id) ON DELETE cascade
);
CREATE TABLE "webhooks" (
	webhook_id VARCHAR(256) NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	description VARCHAR(1000), 
	url VARCHAR(500) NOT NULL, 
	status VARCHAR(20) DEFAULT 'ACTIVE' NOT NULL, 
	secret VARCHAR(1000), 
	creation_timestamp BIGINT, 
	last_updated_timestamp BIGINT, 
	deleted_timestamp BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT webhook_pk PRIMARY KEY (webhook_id)
);
CREATE TABLE workspaces (
	name VARCHAR(63) NOT NULL, 
	description TEXT, 
	default_artifact_root TEXT, trace_archival_location TEXT, trace_archival_retention VARCHAR(32), 
	CONSTRAINT workspaces_pk PRIMARY KEY (name)
);
INSERT INTO "workspaces" VALUES('default','Default workspace for legacy resources',NULL,NULL,NULL);
CREATE INDEX index_metrics_run_uuid ON metrics (run_uuid);
CREATE INDEX index_latest_metrics_run_uuid ON latest_metrics (run_uuid);
CREATE INDEX index_inputs_input_uuid ON inputs (input_uuid);
CREATE INDEX index_inputs_destination_type_destination_id_source_type ON inputs (destination_type, destination_id, source_type);
CREATE INDEX index_params_run_uuid ON params (run_uuid);
CREATE INDEX index_trace_tags_request_id ON trace_tags (request_id);
CREATE INDEX index_trace_request_metadata_request_id ON trace_request_metadata (request_id);
CREATE INDEX index_tags_run_uuid ON tags (run_uuid);
CREATE INDEX index_datasets_dataset_uuid ON datasets (dataset_uuid);
CREATE INDEX index_datasets_experiment_id_dataset_source_type ON datasets (experiment_id, dataset_source_type);
CREATE INDEX index_logged_model_metrics_model_id ON logged_model_metrics (model_id);
CREATE INDEX index_entity_associations_association_id ON entity_associations (association_id);
CREATE INDEX index_entity_associations_reverse_lookup ON entity_associations (destination_type, destination_id, source_type, source_id);
CREATE INDEX idx_webhook_events_entity ON webhook_events (entity);
CREATE INDEX idx_webhook_events_action ON webhook_events (action);
CREATE INDEX idx_webhook_events_entity_action ON webhook_events (entity, action);
CREATE UNIQUE INDEX index_scorers_experiment_id_scorer_name ON scorers (experiment_id, scorer_name);
CREATE INDEX index_scorer_versions_scorer_id ON scorer_versions (scorer_id);
CREATE INDEX index_evaluation_dataset_tags_dataset_id ON evaluation_dataset_tags (dataset_id);
CREATE INDEX index_evaluation_dataset_records_dataset_id ON evaluation_dataset_records (dataset_id);
CREATE INDEX index_endpoint_model_mappings_endpoint_id ON endpoint_model_mappings (endpoint_id);
CREATE INDEX index_endpoint_model_mappings_model_definition_id ON endpoint_model_mappings (model_definition_id);
CREATE INDEX index_endpoint_tags_endpoint_id ON endpoint_tags (endpoint_id);
CREATE INDEX index_trace_metrics_request_id ON trace_metrics (request_id);
CREATE UNIQUE INDEX unique_endpoint_model_linkage_mapping ON endpoint_model_mappings (endpoint_id, model_definition_id, linkage_type);
CREATE INDEX index_span_metrics_trace_id_span_id ON span_metrics (trace_id, span_id);
CREATE INDEX index_evaluation_datasets_name ON evaluation_datasets (name);
CREATE INDEX index_evaluation_datasets_created_time ON evaluation_datasets (created_time);
CREATE INDEX idx_webhooks_name ON webhooks (name);
CREATE INDEX idx_webhooks_status ON webhooks (status);
CREATE TRIGGER prevent_secrets_aad_mutation
BEFORE UPDATE ON secrets
FOR EACH ROW
WHEN OLD.secret_id != NEW.secret_id OR OLD.secret_name != NEW.secret_name
BEGIN
    SELECT RAISE(ABORT, 'secret_id and secret_name are immutable (used as AAD in encryption)');
END;
CREATE INDEX index_model_definitions_provider ON model_definitions (provider);
CREATE INDEX index_model_definitions_secret_id ON model_definitions (secret_id);
CREATE INDEX index_jobs_name_status_creation_time ON jobs (job_name, workspace, status, creation_time);
CREATE INDEX idx_experiments_workspace ON experiments (workspace);
CREATE INDEX idx_registered_models_workspace ON registered_models (workspace);
CREATE INDEX idx_experiments_workspace_creation_time ON experiments (workspace, creation_time);
CREATE INDEX idx_evaluation_datasets_workspace ON evaluation_datasets (workspace);
CREATE INDEX idx_webhooks_workspace ON webhooks (workspace);
CREATE INDEX idx_secrets_workspace ON secrets (workspace);
CREATE INDEX idx_endpoints_workspace ON endpoints (workspace);
CREATE INDEX idx_model_definitions_workspace ON model_definitions (workspace);
CREATE INDEX idx_budget_policies_workspace ON budget_policies (workspace);
CREATE INDEX index_issues_experiment_id ON issues (experiment_id);
CREATE INDEX index_issues_source_run_id ON issues (source_run_id);
CREATE INDEX index_issues_status ON issues (status);
CREATE INDEX index_metrics_run_uuid_key_step ON metrics (run_uuid, "key", step);
CREATE INDEX idx_guardrails_workspace ON guardrails (workspace);
CREATE INDEX idx_guardrails_scorer ON guardrails (scorer_id, scorer_version);
CREATE INDEX idx_guardrail_configs_endpoint_id ON guardrail_configs (endpoint_id);
CREATE INDEX idx_guardrail_configs_guardrail_id ON guardrail_configs (guardrail_id);
CREATE INDEX idx_model_version_tags_workspace_name_version ON model_version_tags (workspace, name, version);
CREATE INDEX idx_registered_model_tags_workspace_name ON registered_model_tags (workspace, name);
CREATE INDEX index_label_schemas_experiment_id ON label_schemas (experiment_id);
CREATE INDEX index_review_queues_experiment_id ON review_queues (experiment_id);
CREATE INDEX index_review_queue_users_user_id ON review_queue_users (user_id);
CREATE INDEX index_review_queue_items_queue_id_status ON review_queue_items (queue_id, status);
CREATE INDEX index_review_queue_items_item_id ON review_queue_items (item_id);
CREATE INDEX index_review_queue_label_schemas_schema_id ON review_queue_label_schemas (schema_id);
CREATE INDEX idx_mcp_server_versions_latest ON mcp_server_versions (workspace, name, status, version_major DESC, version_minor DESC, version_patch DESC);
CREATE INDEX ix_mcp_access_endpoints_server_name ON mcp_access_endpoints (workspace, server_name);
CREATE INDEX ix_mcp_access_endpoints_version ON mcp_access_endpoints (workspace, server_name, server_version);
CREATE INDEX ix_mcp_access_endpoints_alias ON mcp_access_endpoints (workspace, server_name, server_alias);
CREATE INDEX idx_budget_policies_target_value ON budget_policies (target_value);
CREATE INDEX index_trace_info_experiment_id_timestamp_ms ON trace_info (experiment_id, timestamp_ms);
CREATE INDEX index_trace_info_timestamp_ms_request_id ON trace_info (timestamp_ms, request_id);
CREATE INDEX index_assessments_assessment_type ON assessments (assessment_type);
CREATE INDEX index_assessments_run_id_created_timestamp ON assessments (run_id, created_timestamp);
CREATE INDEX index_assessments_trace_id_created_timestamp ON assessments (trace_id, created_timestamp);
CREATE INDEX index_assessments_last_updated_timestamp ON assessments (last_updated_timestamp);
CREATE INDEX index_spans_experiment_id_start_time ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX index_spans_experiment_id_status_type ON spans (experiment_id, status, type);
CREATE INDEX index_spans_experiment_id_duration ON spans (experiment_id, duration_ns);
CREATE INDEX index_spans_experiment_id_type_status ON spans (experiment_id, type, status);
CREATE INDEX index_trace_info_experiment_id_session_id ON trace_info (experiment_id, session_id);
CREATE INDEX idx_trace_rollups_lookup ON sql_trace_metric_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, trace_status);
CREATE INDEX idx_span_cost_rollups_lookup ON sql_span_cost_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, model_name, model_provider);
CREATE INDEX idx_assessment_rollups_lookup ON sql_assessment_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set);
CREATE INDEX idx_spans_cost_trace_time_cover ON spans (trace_id, start_time_unix_nano);
CREATE INDEX idx_spans_cost_exp_time_cover ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX idx_assessments_exp_trace_ts ON assessments (experiment_id, trace_timestamp_ms);
CREATE INDEX idx_assessments_exp_trace_ts_name ON assessments (experiment_id, trace_timestamp_ms, name);
CREATE INDEX idx_assessments_exp_name_valid ON assessments (experiment_id, name, valid);
CREATE INDEX index_job_locks_job_id ON job_locks (job_id);
CREATE INDEX index_jobs_status_lease_expires_at ON jobs (status, lease_expires_at);
CREATE INDEX ix_skill_versions_latest_lookup ON skill_versions (workspace, organization, name, status, version);
CREATE INDEX ix_skill_versions_digest ON skill_versions (workspace, organization, name, digest);
CREATE INDEX index_issues_experiment_last_seen ON issues (experiment_id, last_seen_timestamp);
CREATE INDEX index_issues_experiment_updated ON issues (experiment_id, last_updated_timestamp);
CREATE INDEX index_issue_categories_hash ON issue_categories (category_hash);
COMMIT;
