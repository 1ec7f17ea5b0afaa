package px4

// The layouts are those of msg/<Type>.msg at PX4's tags. A type without one for a release keeps the one before.

const (
	stamps = "uint64 timestamp timestamp_sample; "
	sensor = stamps + "uint32 device_id; "

	gpsPlace   = sensor + "float64 latitude_deg longitude_deg altitude_msl_m altitude_ellipsoid_m; "
	gpsQuality = "float32 s_variance_m_s c_variance_rad; uint8 fix_type; float32 eph epv hdop vdop; " +
		"int32 noise_per_ms; uint16 automatic_gain_control; uint8 jamming_state; int32 jamming_indicator; " +
		"uint8 spoofing_state; "
	gpsMotion = "float32 vel_m_s vel_n_m_s vel_e_m_s vel_d_m_s cog_rad; bool vel_ned_valid; " +
		"int32 timestamp_time_relative; uint64 time_utc_usec; uint8 satellites_used; "
	gpsHeading = "float32 heading heading_offset heading_accuracy rtcm_injection_rate; uint8 selected_rtcm_instance"
	gpsRTCM    = "; bool rtcm_crc_failed; uint8 rtcm_msg_used"
	gps17      = gpsPlace + gpsQuality + "uint8 authentication_state; " + gpsMotion + "uint32 system_error; " +
		gpsHeading + gpsRTCM

	// What follows the stamps of a SensorGnss, which takes the place of SensorGps in PX4's main branch after 1.18.
	gnss = "uint32 device_id; float64 latitude longitude altitude_msl altitude_ellipsoid; " +
		"float32 speed_accuracy course_accuracy; uint8 fix_type; float32 eph epv hdop vdop; int32 noise; " +
		"uint16 automatic_gain_control; uint8 jamming_state; int32 jamming_indicator; " +
		"uint8 spoofing_state authentication_state; float32 ground_speed vel_north vel_east vel_down course; " +
		"bool vel_ned_valid; int32 timestamp_time_relative; uint64 time_utc_usec; uint8 satellites_used; " +
		"uint32 system_error; float32 rtcm_injection_rate; uint8 selected_rtcm_instance corrections_protocol; " +
		"bool corrections_crc_failed; uint8 corrections_msg_used"

	airData   = stamps + "uint32 baro_device_id; float32 baro_alt_meter "
	airData14 = airData + "baro_temp_celcius baro_pressure_pa rho" //nolint:misspell // As PX4 spells it.

	distance = "uint64 timestamp; uint32 device_id; float32 min_distance max_distance current_distance variance; " +
		"int8 signal_quality; uint8 type; float32 h_fov v_fov; float32[4] q; uint8 orientation"

	flowAngles = sensor + "float32[2] pixel_flow; float32[3] delta_angle; "
	flowLimits = "float32 max_flow_rate min_ground_distance max_ground_distance"
)

// What the node reads as sensors.
var (
	SensorGps = NewType("SensorGps", map[Release]string{
		14: sensor + "int32 lat lon alt alt_ellipsoid; " + gpsQuality + gpsMotion + gpsHeading,
		15: gpsPlace + gpsQuality + gpsMotion + gpsHeading + gpsRTCM,
		17: gps17,
		18: gps17 + "; float32 antenna_offset_x antenna_offset_y antenna_offset_z",
	})
	SensorGnss = NewType("SensorGnss", map[Release]string{Newest: stamps + gnss})

	// VehicleGnss has a SensorGnss nested in it, which on the wire is the same as its fields in a row.
	VehicleGnss = NewType("VehicleGnss", map[Release]string{
		Newest: stamps + "uint64 receiver_timestamp receiver_timestamp_sample; " + gnss + "; float32[3] antenna_offset; " +
			"uint8 selected_instance selection_count selection_reason; bool usable; uint16 failed_checks",
	})

	SensorBaro = NewType("SensorBaro", map[Release]string{
		14: sensor + "float32 pressure temperature; uint32 error_count",
	})
	VehicleAirData = withPlausiblePressure(NewType("VehicleAirData", map[Release]string{
		14: airData14 + "; uint8 calibration_count",
		15: airData14 + " eas2tas; uint8 calibration_count",
		16: airData + "baro_pressure_pa ambient_temperature; uint8 temperature_source; float32 rho; " +
			"uint8 calibration_count",
	}))
	DistanceSensor = NewType("DistanceSensor", map[Release]string{14: distance, 16: distance + " mode"})

	SensorOpticalFlow = NewType("SensorOpticalFlow", map[Release]string{
		14: flowAngles + "bool delta_angle_available; float32 distance_m; bool distance_available; " +
			"uint32 integration_timespan_us; uint8 quality; uint32 error_count; " + flowLimits + "; uint8 mode",
	})
	VehicleOpticalFlow = NewType("VehicleOpticalFlow", map[Release]string{
		14: flowAngles + "float32 distance_m; uint32 integration_timespan_us; uint8 quality; " + flowLimits,
	})
	VehicleAttitude = NewType("VehicleAttitude", map[Release]string{
		14: stamps + "float32[4] q delta_q_reset; uint8 quat_reset_counter",
	})
	SensorCombined = NewType("SensorCombined", map[Release]string{
		14: "uint64 timestamp; float32[3] gyro_rad; uint32 gyro_integral_dt; int32 accelerometer_timestamp_relative; " +
			"float32[3] accelerometer_m_s2; uint32 accelerometer_integral_dt; " +
			"uint8 accelerometer_clipping gyro_clipping accel_calibration_count gyro_calibration_count",
	})
)

// withPlausiblePressure is for 1.15 and 1.16, which have one size, and the pressure and the °C in each other's place.
func withPlausiblePressure(t *Type) *Type {
	t.plausible = func(m *Message) bool { return m.Number("baro_pressure_pa") > 2000 }
	return t
}

const (
	globalPlace   = stamps + "float64 lat lon; float32 alt alt_ellipsoid; "
	globalQuality = "float32 eph epv terrain_alt; bool terrain_alt_valid dead_reckoning"

	command = "uint64 timestamp; float32 param1 param2 param3 param4; float64 param5 param6; float32 param7; " +
		"uint32 command; uint8 target_system target_component source_system; "

	formatQuestion = "uint64 timestamp; uint16 protocol_version; char[50] topic_name"
)

// What the node sends.
var (
	VehicleOdometry = NewType("VehicleOdometry", map[Release]string{
		14: stamps + "uint8 pose_frame; float32[3] position; float32[4] q; uint8 velocity_frame; " +
			"float32[3] velocity angular_velocity position_variance orientation_variance velocity_variance; " +
			"uint8 reset_counter; int8 quality",
	})
	VehicleGlobalPosition = NewType("VehicleGlobalPosition", map[Release]string{
		14: globalPlace + "float32 delta_alt; uint8 lat_lon_reset_counter alt_reset_counter; " + globalQuality,
		16: globalPlace + "bool lat_lon_valid alt_valid; float32 delta_alt delta_terrain; " +
			"uint8 lat_lon_reset_counter alt_reset_counter terrain_reset_counter; " + globalQuality,
	})
	AuxGlobalPosition = NewType("AuxGlobalPosition", map[Release]string{
		18: stamps + "uint8 id source; float64 lat lon; float32 alt eph epv; uint8 lat_lon_reset_counter",
	})
	VehicleCommand = NewType("VehicleCommand", map[Release]string{
		14: command + "uint8 source_component confirmation; bool from_external",
		15: command + "uint16 source_component; uint8 confirmation; bool from_external",
	})
	MessageFormatRequest = NewType("MessageFormatRequest", map[Release]string{15: formatQuestion})
)

const (
	localMotion = stamps + "bool xy_valid z_valid v_xy_valid v_z_valid; float32 x y z; float32[2] delta_xy; " +
		"uint8 xy_reset_counter; float32 delta_z; uint8 z_reset_counter; float32 vx vy vz z_deriv; " +
		"float32[2] delta_vxy; uint8 vxy_reset_counter; float32 delta_vz; uint8 vz_reset_counter; " +
		"float32 ax ay az heading; "
	localHeading   = "float32 delta_heading; uint8 heading_reset_counter; bool heading_good_for_control; "
	localHeading15 = "float32 heading_var unaided_heading; " + localHeading + "float32 tilt_var; "
	localOrigin    = "bool xy_global z_global; uint64 ref_timestamp; float64 ref_lat ref_lon; float32 ref_alt; "
	localGround    = "float32 dist_bottom; bool dist_bottom_valid; "
	localLimits    = "uint8 dist_bottom_sensor_bitfield; float32 eph epv evh evv; bool dead_reckoning; " +
		"float32 vxy_max vz_max hagl_min "

	// Only the flags that the node reads have a name here, which is that of the newest release.
	fusionFlags = stamps + "uint32 control_status_changes; bool cs_tilt_align cs_yaw_align cs_gnss_pos; " +
		"bool[6] unread_0; bool cs_baro_hgt cs_rng_hgt cs_gps_hgt cs_ev_pos cs_ev_yaw cs_ev_hgt; bool[9] unread_1; " +
		"bool cs_ev_vel; "
	fusionFlags15 = fusionFlags + "bool[13] unread_2; bool cs_aux_gpos; "
)

// What the node reads to see what PX4 makes of the estimate.
var (
	VehicleLocalPosition = NewType("VehicleLocalPosition", map[Release]string{
		14: localMotion + localHeading + localOrigin + localGround + localLimits + "hagl_max",
		15: localMotion + localHeading15 + localOrigin + localGround + localLimits + "hagl_max",
		16: localMotion + localHeading15 + localOrigin + "bool dist_bottom_valid; " +
			"float32 dist_bottom dist_bottom_var delta_dist_bottom; uint8 dist_bottom_reset_counter; " +
			localLimits + "hagl_max_z hagl_max_xy",
	})
	EstimatorStatusFlags = NewType("EstimatorStatusFlags", map[Release]string{
		14: fusionFlags + "bool[49] unread_2",
		15: fusionFlags15 + "bool[31] unread_3",
		16: fusionFlags15 + "bool[39] unread_3",
		18: fusionFlags15 + "bool[28] unread_3",
	})
	MessageFormatResponse = NewType("MessageFormatResponse", map[Release]string{
		15: formatQuestion + "; bool success; uint32 message_hash",
	})
)
