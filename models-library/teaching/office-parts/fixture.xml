<model format="1" type="atomic" name="fixture" version="1.0" time-unit="min">
  <about>A lamp that comes on with motion, and goes off a while after the motion ends.</about>
  <reference>Goldstein, Wainer and Khan, The DEVS Formalism: the automatic lighting example.</reference>
  <input name="signal" type="text">Moving or Still</input>
  <output name="level" type="text">Light or Dark</output>
  <parameter name="saving_delay" unit="min" default="5" min="0">How long it stays on without motion</parameter>
  <state name="lit" initial="false">Whether it is on</state>
  <state name="wait" unit="min" initial="never">Time until it switches</state>
  <external>
    wait = max(0, wait - elapsed)
    for signal in received(signal) {
      if signal == "Moving" then wait = if lit then never else 0
      if signal == "Still" and lit and wait == never then wait = saving_delay
    }
  </external>
  <advance>wait</advance>
  <emit>send(level, if lit then "Dark" else "Light")</emit>
  <internal>
    lit = not lit
    wait = never
  </internal>
  <test name="a second Still does not restart the delay">
    <send time="0" port="signal" value="Moving"/>
    <send time="1" port="signal" value="Still"/>
    <send time="3" port="signal" value="Still"/>
    <expect time="0" port="level" value="Light"/>
    <expect time="6" port="level" value="Dark"/>
  </test>
</model>
